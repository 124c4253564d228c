import type { Tally } from "../policies/policy.js";
import type { Clock } from "../support/clock.js";
import type { Hedger } from "./hedger.js";
import type { Leg } from "./leg.js";
/** Asks a call's nodes one by one, best first, as they turn out to be needed. */
export declare class MinimalFanOut {
    #private;
    constructor(legs: readonly Leg[], hedger: Hedger, clock: Clock, deadline: number);
    /** Asks nodes until good replies from those that are awaited would be enough. */
    topUp(tally: Tally): void;
    stop(): void;
}
