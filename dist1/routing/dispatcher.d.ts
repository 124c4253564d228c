import type { Resources } from "../call/resources.js";
import { QuorateError } from "../message/error.js";
import type { Limits } from "../message/limits.js";
import { type Request } from "../message/request.js";
import type { Caller, Gateway, OpenCall } from "./gateway.js";
import type { Route } from "./route.js";
import { Router } from "./router.js";
/** Counts a request that was refused before it began on its route, if it had one. */
export type RefusalObserver = (error: QuorateError, route: Route | undefined) => void;
/** Admits each request, finds its route, and applies what the caller asked for. */
export declare class Dispatcher implements Gateway {
    #private;
    /** Replaced on a reload. Open calls keep the route that they began on. */
    router: Router<Route>;
    stopping: boolean;
    constructor(resources: Resources, onRefusal: RefusalObserver);
    get limits(): Limits;
    reserve(bytes: number): boolean;
    hold(bytes: number): void;
    release(bytes: number): void;
    refused(error: QuorateError): void;
    close(): void;
    handle(request: Request, caller: Caller): OpenCall;
}
