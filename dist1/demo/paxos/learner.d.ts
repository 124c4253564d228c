import type { Stop } from "../../support/clock.js";
/** Keeps the decision in memory only: after a restart, another round finds it again in the acceptors. */
export declare class Learner {
    #private;
    decided: string | undefined;
    learn(val: string): void;
    whenDecided(tell: (decided: string) => void): Stop;
}
