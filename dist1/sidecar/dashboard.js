import { viewOf } from "../listeners/admin/views.js";
import { marginOf } from "../routing/margin.js";
import { CallLog } from "../telemetry/call-log.js";
import { expose } from "../telemetry/exposition.js";
import { poolFamilies } from "../telemetry/pool-metrics.js";
import { Counts, routeFamilies } from "../telemetry/route-metrics.js";
import { upstreamFamilies } from "../telemetry/upstream-metrics.js";
const NOT_ERRORS = ["ok", "rejected", "cancelled"];
function routeStatus({ route, metrics }) {
    const { name, policy, target, mode } = route.options;
    const total = (counts) => metrics.calls.entries().reduce((sum, [, result, count]) => sum + (counts(result) ? count : 0), 0);
    return {
        name,
        policy: mode === "multicast" ? mode : policy.name,
        upstream: target.upstream.name,
        calls: total(() => true),
        errors: total((result) => !NOT_ERRORS.includes(result)),
        inFlight: metrics.inFlight,
        margin: marginOf(route),
    };
}
function upstreamStatus({ upstream, metrics }) {
    const view = viewOf(upstream);
    return { ...view, nodes: view.nodes.map((node) => ({ ...node, dissent: metrics.of(node)?.dissent ?? 0 })) };
}
/** Gathers what the admin listener shows, from the routes and upstreams in use. */
export class Dashboard {
    callLog = new CallLog();
    reloads = { ok: 0, failed: 0 };
    #unrouted = new Counts();
    #resources;
    #routes = new Map();
    #upstreams = [];
    constructor(resources) {
        this.#resources = resources;
        this.#unrouted.add("", "no_route", 0);
    }
    show(routes, upstreams) {
        this.#routes = routes;
        this.#upstreams = [...upstreams.values()];
    }
    countRefusal({ code }, route) {
        const metrics = route && this.#routes.get(route.options.name)?.metrics;
        if (route && metrics)
            metrics.calls.add(route.options.policy.name, code);
        else
            this.#unrouted.add("", code);
    }
    upstreams() {
        return this.#upstreams.map(({ upstream }) => upstream);
    }
    calls() {
        return this.callLog.latest();
    }
    status() {
        return {
            routes: [...this.#routes.values()].map(routeStatus),
            upstreams: this.#upstreams.map(upstreamStatus),
            calls: this.calls(),
        };
    }
    metrics() {
        return expose([
            ...routeFamilies([...this.#routes.values()], this.#unrouted),
            ...upstreamFamilies(this.#upstreams),
            ...poolFamilies(this.#upstreams),
            ...this.#ownFamilies(),
        ]);
    }
    #ownFamilies() {
        const { buffered, droppedStragglers } = this.#resources;
        return [
            {
                name: "quorate_config_reloads_total",
                type: "counter",
                help: "Reloads of the config file, by result.",
                samples: () => Object.entries(this.reloads).map(([result, value]) => ({ labels: { result }, value })),
            },
            {
                name: "quorate_buffered_bytes",
                type: "gauge",
                help: "Bytes of bodies that count against limits.buffered.",
                samples: () => [{ labels: {}, value: buffered }],
            },
            {
                name: "quorate_stragglers_dropped_total",
                type: "counter",
                help: "Requests of decided calls that were dropped to make room for new calls.",
                samples: () => [{ labels: {}, value: droppedStragglers }],
            },
        ];
    }
}
