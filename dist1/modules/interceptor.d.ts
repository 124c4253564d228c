import type { Resources } from "../call/resources.js";
import type { CallContext, Interceptor } from "../interceptors/interceptor.js";
import type { Request } from "../message/request.js";
import type { CallAnswer, CallOptions, InterceptorHooks, OutgoingRequest } from "./types.js";
/** Makes a quorum call on behalf of the call that `request` began. */
export type NestedCall = (parent: {
    readonly request: Request;
    readonly context: CallContext;
}, upstream: string, request: OutgoingRequest, options: CallOptions) => Promise<CallAnswer>;
export interface ModuleHost {
    readonly resources: Resources;
    readonly nestedCall: NestedCall;
}
/** Runs a user's hooks as an interceptor. */
export declare function moduleInterceptor(name: string, hooks: InterceptorHooks, options: unknown, host: ModuleHost): Interceptor;
