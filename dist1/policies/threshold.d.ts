import type { Policy } from "./policy.js";
import type { Quorum } from "./quorum.js";
/** Answers with one of the first `ok` replies to form a quorum. Also `first`, `majority` and `all`. */
export declare function threshold(name: string, quorum: Quorum): Policy;
