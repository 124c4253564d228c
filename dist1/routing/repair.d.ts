import { Call } from "../call/call.js";
import type { Leg } from "../call/leg.js";
import type { Order } from "../call/plan.js";
import type { Done } from "../interceptors/interceptor.js";
import type { Answer } from "../message/answer.js";
import type { RepairOptions, Route } from "./route.js";
/** Whether the answer is a whole value. That of a HEAD, a range, a 304 or a write would overwrite it with less. */
export declare function isRepairable({ request, readOnly }: Order, { outcome, response }: Answer): boolean;
/** Writes one call's winning reply back to the nodes that lack it. */
export declare class Repair {
    #private;
    constructor(route: Route, options: RepairOptions, read: Call, answer: Answer);
    /** Calls `done` at once, or with `wait` when a quorum holds the value. */
    start(done: Done): void;
    onStale(stale: Leg): void;
}
