import type { Expression } from "../message/scope.js";
import type { Policy, Wait } from "./policy.js";
import type { Quorum } from "./quorum.js";
export interface NewestOptions {
    readonly by: Expression;
    readonly quorum: Quorum;
    readonly wait: Wait;
    /** Whether a node that lacks the value votes, as older than any value. */
    readonly missing: "oldest" | "rejected";
}
/** Answers with the reply that has the highest `by` among a quorum. */
export declare function newest(name: string, options: NewestOptions): Policy;
