import type { Outcome } from "../../message/reply.js";
/** What one kind of request has shown of a node. Latencies are kept as logarithms, which tames outliers. */
export declare class Evidence {
    #private;
    /** Failures since the last reply that was none. */
    failuresInARow: number;
    /** A reply time is known. */
    timed: boolean;
    /** A reply time or a mishap is known, so there is a score. */
    seen: boolean;
    add(outcome: Exclude<Outcome, "skipped"> | "cancelled", ms: number | undefined): void;
    /** The figures stay, but count for less against new samples. */
    fade(factor: number): void;
    /** The weight of all samples. */
    get weight(): number;
    /** The weight of the samples that have a reply time. */
    get timedWeight(): number;
    get failureShare(): number;
    /** The logarithm of the mean latency, raised for failures. Half the variance accounts for a slow tail. */
    get cost(): number;
    /** The variance of `cost` for one sample. */
    get noise(): number;
    /** `cost` plus one standard error, in milliseconds: thin evidence scores worse. */
    get score(): number;
}
