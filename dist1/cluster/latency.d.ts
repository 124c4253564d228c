/** One node's recent reply times. */
export declare class Latency {
    #private;
    record(ms: number, now: number): void;
    /** A cancelled request would have taken longer than it ran, so it can only make the node look slower. */
    recordUnfinished(ms: number, now: number): void;
    /** The moving average, while it is fresh enough to rank by. */
    fresh(now: number): number | undefined;
    average(now: number): number | undefined;
    percentile(share: number, now: number): number | undefined;
}
