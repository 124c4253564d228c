/** The counts of one upstream's pool. It outlives reloads. */
export class PoolMetrics {
    swaps = { outranked: 0, failing: 0, wrong: 0, left: 0 };
    probes = { right: 0, wrong: 0, failed: 0 };
}
function tierSizes({ upstream: { nodes, configuration } }) {
    const active = configuration.nodes.length;
    return { active, candidate: Math.max(0, nodes.length - active) };
}
export function poolFamilies(upstreams) {
    const pooled = upstreams.filter(({ upstream }) => upstream.tiers);
    const by = (label, read) => () => pooled.flatMap((each) => Object.entries(read(each)).map(([key, value]) => ({
        labels: { upstream: each.upstream.name, [label]: key },
        value,
    })));
    return [
        {
            name: "quorate_pool_nodes",
            type: "gauge",
            help: "Nodes in each tier of a pool.",
            samples: by("tier", tierSizes),
        },
        {
            name: "quorate_pool_swaps_total",
            type: "counter",
            help: "Members that lost their place in a pool, by reason.",
            samples: by("reason", ({ poolMetrics }) => poolMetrics.swaps),
        },
        {
            name: "quorate_pool_probes_total",
            type: "counter",
            help: "A pool's known-answer probes, by result.",
            samples: by("result", ({ poolMetrics }) => poolMetrics.probes),
        },
    ];
}
