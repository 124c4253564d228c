import type { Clock, Stop } from "../../support/clock.js";
import type { Learner } from "./learner.js";
import type { Quorum } from "./messages.js";
export declare const REPLICA_IDS: readonly ["r1", "r2", "r3"];
export interface ProposerOptions {
    /** Its place in REPLICA_IDS. */
    readonly index: number;
    readonly quorum: Quorum;
    readonly learner: Learner;
    readonly clock: Clock;
    readonly random: () => number;
}
/** The first round after `rnd` that is this proposer's: r1 owns 1, 4, 7…, and r2 owns 2, 5, 8… */
export declare function roundAbove(rnd: number, index: number): number;
/** Runs one round at a time, for as long as a client waits and nothing is decided. */
export declare class Proposer {
    #private;
    constructor(options: ProposerOptions);
    /** The result withdraws the wish. A round that is under way may still decide it. */
    propose(value: string): Stop;
    /** Leadership only keeps rivals out of each other's way. Safety does not depend on it. */
    lead(leading: boolean): void;
}
