import { type RouteObserver } from "../routing/observer.js";
import type { Clock } from "../support/clock.js";
import type { Log } from "../support/log.js";
import type { CallLog } from "./call-log.js";
import type { RouteMetrics } from "./route-metrics.js";
export interface ObserverOptions {
    readonly route: string;
    readonly metrics: RouteMetrics;
    readonly calls: CallLog;
    readonly log: Log;
    readonly clock: Clock;
    readonly accessLog: boolean;
}
export declare const stackOf: (thrown: unknown) => string | undefined;
/** Turns what happens on a route into metrics, the list of troubled calls, and log lines. */
export declare function observeRoute({ route, metrics, calls, log, clock, accessLog }: ObserverOptions): RouteObserver;
