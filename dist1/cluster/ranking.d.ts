import type { Node } from "./node.js";
/** The nodes' indexes, the one likeliest to reply soon and well first. */
export declare function bestFirst(nodes: readonly Node[]): number[];
