import type { Node } from "../node.js";
import { Evidence } from "./evidence.js";
export type ProbeResult = "right" | "wrong" | "failed";
/** From best to worst. The last two are never active. */
export type Grade = "good" | "unmeasured" | "failing" | "unchecked" | "wrong";
/** What the pool knows of one node. */
export declare class Standing {
    #private;
    node: Node;
    active: boolean;
    /** A probe may be far cheaper than a call, so the two are never compared with each other. */
    readonly calls: Evidence;
    readonly probes: Evidence;
    constructor(node: Node, probed: boolean);
    noteProbe(result: ProbeResult, ms: number): void;
    get grade(): Grade;
    /** Calls if there were any, since they are what the pool is for. */
    get evidence(): Evidence;
    fade(factor: number): void;
}
