import { type SortKey } from "../../cluster/configuration.js";
import type { NodeState } from "../../cluster/detector.js";
import type { Upstream } from "../../cluster/upstream.js";
export interface NodeView {
    readonly id: string;
    readonly address: string;
    readonly zone: string | null;
    readonly state: NodeState;
    readonly active: boolean;
    /** Only in a pool, as is `score`. */
    readonly tier?: "active" | "candidate";
    readonly score?: number | null;
    readonly latencyMs: number | null;
    readonly p50Ms: number | null;
    readonly p99Ms: number | null;
    readonly inFlight: number;
    readonly lastError: string | null;
}
export interface UpstreamView {
    readonly name: string;
    readonly size: number;
    readonly leader: string | null;
    readonly nodes: readonly NodeView[];
}
export declare function viewOf({ name, nodes, configuration, leader, tiers }: Upstream, sort?: readonly SortKey[]): UpstreamView;
