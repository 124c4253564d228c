import type { Answer } from "../message/answer.js";
import type { Policy } from "./policy.js";
export declare const ACCEPTED: Answer;
/**
 * The rule of a multicast, where a node counts as `ok` once its request is on its way. It hears every node out.
 * A skipped node was not meant to get the request, so it is neither a vote nor a failure.
 */
export declare const multicast: Policy;
