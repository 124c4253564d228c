import type { Expression } from "../message/scope.js";
import type { Policy, Wait } from "./policy.js";
import type { Quorum } from "./quorum.js";
export declare const OPERATIONS: readonly ["sum", "min", "max", "mean", "median", "count"];
export interface ReducedField {
    readonly name: string;
    readonly operation: (typeof OPERATIONS)[number];
    readonly of: Expression;
}
export interface ReduceOptions {
    readonly quorum: Quorum;
    readonly wait: Wait;
    readonly fields: readonly ReducedField[];
}
/** Answers with fields computed over every reply. */
export declare function reduce(name: string, options: ReduceOptions): Policy;
