import { QuorateError } from "../message/error.js";
import type { Expression, Scope } from "../message/scope.js";
import { Configuration } from "./configuration.js";
import type { Node } from "./node.js";
import type { Upstream } from "./upstream.js";
export interface Criteria {
    readonly where?: Expression;
    readonly healthy: boolean;
    readonly by?: "latency" | "key" | "id" | "random";
    readonly key?: Expression;
    readonly count?: number;
}
export type Selection = "leader" | Criteria;
/** Picks a call's Configuration. Throws a QuorateError if the request does not give an expression what it needs. */
export type Selector = (upstream: Upstream, scope: Scope) => Configuration;
/** Whether a node matches, or why that cannot be said. */
export declare function matches(where: Expression, scope: Scope): boolean | QuorateError;
/** A node on which `where` cannot be evaluated, as when it lacks a label, does not match. */
export declare function matching(configuration: Configuration, where: Expression, scope?: Scope): Configuration;
export declare const isUnsuspected: ({ link }: Node) => boolean;
export declare function createSelector(selection: Selection | undefined, random?: () => number): Selector;
