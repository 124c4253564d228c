import type { Leg } from "../call/leg.js";
import type { Plan } from "../call/plan.js";
import type { Metadata } from "../cluster/node.js";
import type { Interceptor } from "../interceptors/interceptor.js";
import { type ReadSecret } from "../interceptors/metadata.js";
import type { Request } from "../message/request.js";
import type { Expression } from "../message/scope.js";
import type { Target } from "./target.js";
type Step<T, Out> = (value: T, leg: Leg) => Out | Promise<Out>;
/** Adds each node's metadata: the upstream's, then the route's, then the node's own. */
export declare function metadataStep(target: Target, ofRoute: Metadata, readSecret: ReadSecret): (request: Request, leg: Leg) => Request;
/** The part of a plan that runs for each node. */
export declare function nodeHooks(stamp: Step<Request, Request>, interceptors: readonly Interceptor[], success: Expression | undefined): Pick<Plan, "shape" | "reclassify" | "review" | "retry">;
export {};
