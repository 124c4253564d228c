import type { Config } from "../config/load.js";
import type { Matcher } from "../routing/router.js";
import type { CallLog } from "../telemetry/call-log.js";
import { type MeasuredRoute } from "../telemetry/route-metrics.js";
import type { Host } from "./host.js";
import type { RunningUpstreams } from "./upstreams.js";
export interface RunningRoute extends MeasuredRoute, Matcher {
}
/** By name, in the file's order. */
export type RunningRoutes = ReadonlyMap<string, RunningRoute>;
/** Builds a config's routes. One that keeps its name across a reload keeps its metrics and its order of calls. */
export declare function buildRoutes(config: Config, upstreams: RunningUpstreams, host: Host, calls: CallLog, before?: RunningRoutes): RunningRoutes;
