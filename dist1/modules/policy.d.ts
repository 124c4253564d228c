import type { Policy } from "../policies/policy.js";
import type { PolicyFunction } from "./types.js";
/** Runs a user's asynchronous function as a policy. */
export declare function modulePolicy(name: string, decide: PolicyFunction, options: unknown): Policy;
