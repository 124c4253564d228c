import { type Ignored } from "../message/json.js";
import type { Expression } from "../message/scope.js";
import type { Policy } from "./policy.js";
import type { Quorum } from "./quorum.js";
export interface AgreeOptions {
    readonly quorum: Quorum;
    readonly ignore: Ignored;
    readonly by?: Expression;
}
/** Answers with the first value that a quorum of nodes report. */
export declare function agree(name: string, options: AgreeOptions): Policy;
