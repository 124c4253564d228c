import type { Metadata, NodeSpec } from "../../cluster/node.js";
import { type Context } from "./context.js";
import { type Schema } from "./shapes.js";
export declare const MOST_NODES = 20000;
/** Without a context, values can only be text. */
export declare function metadata(context: Context | undefined): Schema<Metadata>;
export declare function node(context: Context | undefined): Schema<NodeSpec>;
/** The nodes that a config file lists, where a repeat is a mistake. */
export declare function listedNodes(context: Context): Schema<NodeSpec[]>;
