import type { Tiers } from "../cluster/upstream.js";
import type { PoolMetrics } from "../telemetry/pool-metrics.js";
import type { Host } from "./host.js";
import { type Probed } from "./pool-probe.js";
/** An upstream's pool, if it has one. */
export declare function loadPool(upstream: Probed, metrics: PoolMetrics, host: Host): Promise<Tiers | undefined>;
