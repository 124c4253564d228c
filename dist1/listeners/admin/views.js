import { Configuration } from "../../cluster/configuration.js";
import { roundMs } from "../../support/units.js";
const shown = (ms) => ms === undefined || !Number.isFinite(ms) ? null : roundMs(ms);
export function viewOf({ name, nodes, configuration, leader, tiers }, sort = []) {
    const members = new Set(configuration.nodes);
    const views = new Configuration(nodes).sorted(sort).nodes.map((node) => {
        const { latency, clock, state, inFlight, detector } = node.link;
        const now = clock.now();
        const active = members.has(node);
        return {
            id: node.id,
            address: node.address,
            zone: node.zone ?? null,
            state,
            active,
            ...(tiers && { tier: active ? "active" : "candidate", score: shown(tiers.score(node)) }),
            latencyMs: shown(latency.average(now)),
            p50Ms: shown(latency.percentile(0.5, now)),
            p99Ms: shown(latency.percentile(0.99, now)),
            inFlight,
            lastError: detector.lastError ?? null,
        };
    });
    return { name, size: configuration.size, leader: leader?.id ?? null, nodes: views };
}
