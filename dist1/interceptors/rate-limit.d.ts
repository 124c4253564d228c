import type { Clock } from "../support/clock.js";
import type { Interceptor } from "./interceptor.js";
/** A token bucket that starts full. */
export declare function rateLimit(perSecond: number, burst: number, clock: Clock): Interceptor;
