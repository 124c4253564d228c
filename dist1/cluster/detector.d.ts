import type { Clock } from "../support/clock.js";
export type NodeState = "unknown" | "up" | "suspected";
/** The failure detector of one node: it suspects after faults in a row, or after a long silence. */
export declare class Detector {
    #private;
    state: NodeState;
    lastError: string | undefined;
    /** When `lastError` happened. */
    lastErrorAt: number;
    constructor(clock: Clock, tolerance: number, onChange: () => void);
    asked(now: number): void;
    /** A request that was `asked` is over, or needs no further word. It is `unanswered` if the node had fair time. */
    released(unanswered: boolean): void;
    /** The node said something, good or bad. */
    heard(now: number): void;
    /** How long the node has kept a request waiting without a word. */
    silentFor(now: number): number;
    good(): void;
    fault(error: string): void;
    /** Remembers an error that says nothing of the node's health. */
    note(error: string): void;
    suspect(error: string): void;
    stop(): void;
}
