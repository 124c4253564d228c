import type { Config } from "../config/load.js";
import { type UpstreamSettings } from "../config/schema/upstreams.js";
import type { ProtobufBridge } from "../protobuf/bridge.js";
import type { Target } from "../routing/target.js";
import { PoolMetrics } from "../telemetry/pool-metrics.js";
import { UpstreamMetrics } from "../telemetry/upstream-metrics.js";
import type { Host } from "./host.js";
/** An upstream at work. A reload keeps it if neither it nor what it is made from has changed. */
export interface RunningUpstream extends Target {
    readonly bridge: ProtobufBridge | undefined;
    readonly settings: UpstreamSettings;
    readonly metrics: UpstreamMetrics;
    readonly poolMetrics: PoolMetrics;
    readonly signature: string;
    readonly parents: readonly RunningUpstream[];
    /** Makes it the upstream that metrics and logs tell of under its name. */
    announce(): void;
    close(): void;
}
export type RunningUpstreams = ReadonlyMap<string, RunningUpstream>;
/** Closes those of `these` that are not among `kept`. */
export declare function closeUpstreams(these: RunningUpstreams, kept?: RunningUpstreams): void;
/** Starts a config's upstreams, in its order, and takes over those of `before` that have not changed. */
export declare function startUpstreams(config: Config, host: Host, before?: RunningUpstreams): Promise<RunningUpstreams>;
