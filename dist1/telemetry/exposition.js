/** Gauges with a counter's suffix, which promtool refuses. The same figures are there by type. */
const MISNAMED = ["nodejs_active_handles_total", "nodejs_active_requests_total", "nodejs_active_resources_total"];
let processMetrics;
/** The Prometheus text of these metrics and the process's own. prom-client loads at the first scrape. */
export async function expose(families) {
    const { collectDefaultMetrics, Registry } = await import("prom-client");
    if (!processMetrics) {
        processMetrics = new Registry();
        collectDefaultMetrics({ register: processMetrics });
        for (const name of MISNAMED)
            processMetrics.removeSingleMetric(name);
    }
    const registry = Registry.merge([processMetrics]);
    for (const { name, type, help, samples } of families) {
        // A registry asks no more of a metric than its name and `get`.
        registry.registerMetric({ name, get: async () => ({ name, type, help, values: samples() }) });
    }
    return { type: registry.contentType, text: await registry.metrics() };
}
