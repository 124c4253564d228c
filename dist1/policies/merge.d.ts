import type { Expression } from "../message/scope.js";
import type { Policy, Wait } from "./policy.js";
import type { Quorum } from "./quorum.js";
export interface ListShape {
    /** Keys from the top of the document; none for a top-level list. */
    readonly path: readonly string[];
    readonly uniqueBy?: Expression;
    readonly sortBy?: Expression;
    readonly descending: boolean;
    readonly limit?: number;
}
export interface MergeOptions {
    readonly quorum: Quorum;
    readonly wait: Wait;
    readonly lists: readonly ListShape[];
}
/** Answers with one document made of every reply. */
export declare function merge(name: string, options: MergeOptions): Policy;
