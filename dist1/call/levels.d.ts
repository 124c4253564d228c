import type { Answer } from "../message/answer.js";
/** Passes on a correctable call's best answer each time that it, or the votes behind it, change. */
export declare class Levels {
    #private;
    constructor(emit: (answer: Answer) => void);
    offer(best: Answer | undefined): void;
}
