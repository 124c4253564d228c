import { type Tally, type Verdict } from "../policies/policy.js";
import type { Call } from "./call.js";
interface Count {
    readonly tally: Tally;
    readonly verdict: Verdict | undefined;
}
/** Counts a call again, since a streaming node's message replaces its last. */
export declare function recount(call: Call): Count;
export {};
