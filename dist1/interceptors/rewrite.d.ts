import { type Request } from "../message/request.js";
import type { Expression, Scope } from "../message/scope.js";
import { type Value } from "../message/value.js";
import type { Formats } from "./interceptor.js";
/** Makes a request target of text that may hold a caller's words. Throws if it would break out of a path. */
export declare function toTarget(text: string, origin: string): string;
/** The request's query is kept, unless the expression's own text has a `?` to start another. */
export declare function evaluateTarget(path: Expression, scope: Scope, request: Request): string;
/** Gives a request a new body, in the type that its method takes. */
export declare function withValueBody(request: Request, value: Value, source: Formats): Request;
