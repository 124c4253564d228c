import type { Node } from "./node.js";
export interface Expected {
    /** How many nodes there should be. Those that are not found count as one silent vote each. */
    readonly size?: number;
    /** The zones that there should be. Default: those of the nodes. */
    readonly zones?: readonly string[];
}
export declare const SORT_KEYS: readonly ["id", "latency", "error"];
export type SortKey = (typeof SORT_KEYS)[number];
/** An immutable, ordered set of nodes. A call keeps the one that it started with. */
export declare class Configuration {
    static readonly empty: Configuration;
    readonly nodes: readonly Node[];
    /** Expected nodes that were not found. */
    readonly missing: number;
    /** All votes, those of missing nodes included. */
    readonly votes: number;
    readonly zones: readonly string[] | undefined;
    constructor(nodes: readonly Node[], { size, zones }?: Expected);
    /** All nodes, missing ones included. */
    get size(): number;
    /** Adds the nodes that are not here yet, after those that are. */
    union(others: readonly Node[]): Configuration;
    difference(others: readonly Node[]): Configuration;
    /** A missing node might have passed the test, so it stays in the count. */
    filter(keep: (node: Node, index: number) => boolean): Configuration;
    /** A stable sort by each key in turn. Unmeasured nodes and those with an error come last. */
    sorted(keys: readonly SortKey[]): Configuration;
}
/** Two entries with one id, or one address, are one node with one vote. */
export declare class Members {
    #private;
    constructor(nodes?: readonly Pick<Node, "id" | "place">[]);
    has({ id, place }: Pick<Node, "id" | "place">): boolean;
    /** Whether the node is new. */
    admit(node: Pick<Node, "id" | "place">): boolean;
}
