import type { NodeObserver } from "../call/plan.js";
import type { Node } from "../cluster/node.js";
import type { Upstream } from "../cluster/upstream.js";
import type { Outcome } from "../message/reply.js";
import type { Family } from "./family.js";
import { Histogram } from "./histogram.js";
declare class NodeSeries {
    readonly requests: {
        ok: number;
        rejected: number;
        failed: number;
        skipped: number;
        cancelled: number;
    };
    /** Made at the first request, since most nodes of a large pool get none. */
    durations: Histogram | undefined;
    dissent: number;
}
/** The counts of one upstream's nodes. It outlives reloads, and a node's counts go when the node does. */
export declare class UpstreamMetrics implements NodeObserver {
    #private;
    discoveryErrors: number;
    keepOnly(nodes: readonly Node[]): void;
    of({ id }: Pick<Node, "id">): NodeSeries | undefined;
    onRequest(node: Node, outcome: Outcome | "cancelled", ms: number | undefined): void;
    onDissent(node: Node): void;
}
export interface MeasuredUpstream {
    readonly upstream: Upstream;
    readonly metrics: UpstreamMetrics;
}
export declare function upstreamFamilies(upstreams: readonly MeasuredUpstream[]): Family[];
export {};
