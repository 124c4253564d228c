import { type Response } from "../message/reply.js";
import type { Expression } from "../message/scope.js";
import type { Value } from "../message/value.js";
import type { Interceptor } from "./interceptor.js";
/** A protobuf reply keeps its type if the value fits it. Otherwise it goes on as JSON, for the policy to use. */
export declare function withValue(response: Response, value: Value): Response;
export declare function mapReply(body: Expression): Interceptor;
