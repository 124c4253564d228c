import type { NodeSpec } from "../cluster/node.js";
/** A node of which a directory knows little more than the address. */
export declare const foundNode: (address: string, facts?: Partial<NodeSpec>) => NodeSpec;
