import type { CallResult, MirrorResult } from "../routing/observer.js";
import type { Route } from "../routing/route.js";
import type { Family } from "./family.js";
import { Histogram } from "./histogram.js";
/** Counts under two labels. */
export declare class Counts<Inner extends string> {
    #private;
    add(outer: string, inner: Inner, amount?: number): void;
    entries(): [outer: string, inner: Inner, count: number][];
}
/** The counts of one route. It outlives reloads that keep the route's name. */
export declare class RouteMetrics {
    inFlight: number;
    /** By policy and result. */
    readonly calls: Counts<CallResult>;
    readonly durations: Histogram;
    readonly repairs: {
        ok: number;
        failed: number;
    };
    /** By upstream and result. */
    readonly mirrors: Counts<MirrorResult>;
    /** A counter that is born at 1 hides its first increase from rate(), so those that alerts watch start at 0. */
    expect(policy: string): void;
}
export interface MeasuredRoute {
    readonly route: Route;
    readonly metrics: RouteMetrics;
}
/** `unrouted` counts requests that were refused before they had a route. */
export declare function routeFamilies(routes: readonly MeasuredRoute[], unrouted: Counts<CallResult>): Family[];
