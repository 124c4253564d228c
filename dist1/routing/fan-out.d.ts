import { Call } from "../call/call.js";
import type { Leg } from "../call/leg.js";
import type { CallEvents, Order } from "../call/plan.js";
import type { Done } from "../interceptors/interceptor.js";
import type { Answer } from "../message/answer.js";
import { QuorateError } from "../message/error.js";
import type { Standing } from "../policies/policy.js";
import type { Route } from "./route.js";
/** One fan-out of a route, with what follows from it: repairs, a pool's trial, and the record of trouble. */
export declare class FanOut implements CallEvents {
    #private;
    readonly call: Call;
    readonly onLevel: CallEvents["onLevel"];
    constructor(route: Route, order: Order, done: Done, onLevel: CallEvents["onLevel"]);
    start(): void;
    onResult(result: Answer | QuorateError, call: Call): void;
    onDissent(leg: Leg, standing: Standing): void;
    onFinished(call: Call): void;
}
