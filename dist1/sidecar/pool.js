import { poolProbe } from "./pool-probe.js";
/** An upstream's pool, if it has one. */
export async function loadPool(upstream, metrics, host) {
    const { pool } = upstream.settings;
    if (!pool)
        return undefined;
    const { createPool } = await import("../cluster/pool/pool.js");
    const observer = {
        onSwap(reason, node) {
            metrics.swaps[reason]++;
            host.log.info({ upstream: upstream.name, node: node.id, reason }, "a node left the pool");
        },
        onProbe(result) {
            metrics.probes[result]++;
        },
    };
    const probe = pool.probe && poolProbe(pool.probe, upstream, host);
    return createPool({ ...pool, everyMs: pool.every, probe, clock: host.clock, observer });
}
