export interface Backoff {
    readonly firstMs: number;
    readonly maxMs: number;
}
export declare const DEFAULT_BACKOFF: Backoff;
/** The wait after `failures` in a row. Jitter only shortens it, so `maxMs` is a promise. */
export declare function backoffMs({ firstMs, maxMs }: Backoff, failures: number, random?: () => number): number;
