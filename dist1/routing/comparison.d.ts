import type { Answer } from "../message/answer.js";
import { QuorateError } from "../message/error.js";
import type { Ignored } from "../message/json.js";
import type { MirrorResult } from "./observer.js";
type Result = Answer | QuorateError | undefined;
/** Waits for a call and its mirrored copy, and says how they compare. */
export declare class Comparison {
    #private;
    constructor(ignore: Ignored | undefined, report: (result: MirrorResult) => void);
    set(side: "original" | "copy", result: Result): void;
}
export {};
