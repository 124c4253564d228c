import type { NodeSpec } from "../cluster/node.js";
import type { Expression } from "../message/scope.js";
import type { Context } from "./schema/context.js";
/**
 * Reads what a discovery file or URL holds. Throws an Error with the cause. Only a list that comes with a
 * `context`, that is from a local file, may name secrets' files in its metadata.
 */
export declare function nodeListParser(list: Expression | undefined, context?: Context): (bytes: Buffer) => NodeSpec[];
