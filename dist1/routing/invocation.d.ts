import type { CallContext } from "../interceptors/interceptor.js";
import type { Answer } from "../message/answer.js";
import type { Translation } from "../message/bridge.js";
import { QuorateError } from "../message/error.js";
import { type MethodFormats, type Request } from "../message/request.js";
import type { Params, Scope } from "../message/scope.js";
import type { Policy } from "../policies/policy.js";
import type { OpenCall } from "./gateway.js";
import type { CallTrace } from "./observer.js";
import type { Route } from "./route.js";
export interface Ask {
    readonly request: Request;
    readonly params?: Params;
    readonly policy: Policy;
    readonly timeoutMs: number;
    /** The timeout is shorter than the route's. */
    readonly hurried?: boolean;
    /** When the timeout began, if that was before now. */
    readonly arrivedAt?: number;
    readonly background?: boolean;
    readonly parent?: CallTrace;
    /** Results stay in the nodes' dialect, as code wants them, and are not put in the request's. */
    readonly raw?: boolean;
}
export interface InvocationEvents {
    /** The call is correctable, and levels may follow. */
    onStream?(): void;
    onLevel?(answer: Answer): void;
    /** Once. The result is absent if the caller hung up on a read. */
    onEnd(result: Answer | QuorateError | undefined, invocation: Invocation): void;
}
/** One request's way along its route: translation, call interceptors, selection, the fan-out and back. */
export declare class Invocation implements CallContext, OpenCall {
    #private;
    readonly deadline: number;
    readonly trace: CallTrace | undefined;
    translation: Translation | undefined;
    correctable: boolean;
    constructor(route: Route, ask: Ask, events: InvocationEvents);
    start(): this;
    hangUp(): void;
    scope(request: Request): Scope;
    formats(target: string): MethodFormats | undefined;
}
