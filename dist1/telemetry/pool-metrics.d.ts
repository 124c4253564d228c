import type { SwapReason } from "../cluster/pool/pool.js";
import type { ProbeResult } from "../cluster/pool/standing.js";
import type { Upstream } from "../cluster/upstream.js";
import type { Family } from "./family.js";
/** The counts of one upstream's pool. It outlives reloads. */
export declare class PoolMetrics {
    readonly swaps: Record<SwapReason, number>;
    readonly probes: Record<ProbeResult, number>;
}
interface Measured {
    readonly upstream: Upstream;
    readonly poolMetrics: PoolMetrics;
}
export declare function poolFamilies(upstreams: readonly Measured[]): Family[];
export {};
