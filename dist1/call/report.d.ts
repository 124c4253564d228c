import { type CallReport, type NodeReport, QuorateError } from "../message/error.js";
import type { FailureCode } from "../policies/policy.js";
import type { Call } from "./call.js";
import type { Leg } from "./leg.js";
export declare function reportOn(leg: Leg, call: Call): NodeReport;
export declare function reportOf(call: Call): CallReport;
/** Words a failure as one sentence that names the nodes behind it. */
export declare function explain(code: FailureCode, call: Call): QuorateError;
