import { marginOf } from "../routing/margin.js";
import { Histogram } from "./histogram.js";
/** Counts under two labels. */
export class Counts {
    #counts = new Map();
    add(outer, inner, amount = 1) {
        let counts = this.#counts.get(outer);
        if (!counts) {
            counts = new Map();
            this.#counts.set(outer, counts);
        }
        counts.set(inner, (counts.get(inner) ?? 0) + amount);
    }
    entries() {
        return [...this.#counts].flatMap(([outer, counts]) => [...counts].map(([inner, count]) => [outer, inner, count]));
    }
}
/** The counts of one route. It outlives reloads that keep the route's name. */
export class RouteMetrics {
    inFlight = 0;
    /** By policy and result. */
    calls = new Counts();
    durations = new Histogram();
    repairs = { ok: 0, failed: 0 };
    /** By upstream and result. */
    mirrors = new Counts();
    /** A counter that is born at 1 hides its first increase from rate(), so those that alerts watch start at 0. */
    expect(policy) {
        for (const result of ["ok", "rejected", "no_quorum", "disagreement", "timeout"])
            this.calls.add(policy, result, 0);
    }
}
/** `unrouted` counts requests that were refused before they had a route. */
export function routeFamilies(routes, unrouted) {
    const perRoute = (read) => () => routes.flatMap((each) => read({ route: each.route.options.name }, each));
    const callSamples = (labels, calls) => calls.entries().map(([policy, result, value]) => ({ labels: { ...labels, policy, result }, value }));
    const durations = "quorate_call_duration_seconds";
    return [
        {
            name: "quorate_calls_total",
            type: "counter",
            help: "Calls, by result.",
            samples: () => [
                ...perRoute((labels, { metrics }) => callSamples(labels, metrics.calls))(),
                ...callSamples({ route: "" }, unrouted),
            ],
        },
        {
            name: durations,
            type: "histogram",
            help: "Time from a whole request to its answer.",
            samples: perRoute((labels, { metrics }) => metrics.durations.samples(durations, labels)),
        },
        {
            name: "quorate_calls_in_flight",
            type: "gauge",
            help: "Calls that have not been answered yet.",
            samples: perRoute((labels, { metrics }) => ({ labels, value: metrics.inFlight })),
        },
        {
            name: "quorate_quorum_margin",
            type: "gauge",
            help: "Votes that can still be lost before the route fails.",
            samples: perRoute((labels, { route }) => ({ labels, value: marginOf(route) })),
        },
        {
            name: "quorate_repairs_total",
            type: "counter",
            help: "Writes of a winning reply to one node, by result.",
            samples: perRoute((labels, { route, metrics }) => route.options.repair
                ? Object.entries(metrics.repairs).map(([result, value]) => ({ labels: { ...labels, result }, value }))
                : []),
        },
        {
            name: "quorate_mirror_calls_total",
            type: "counter",
            help: "Copies of calls, by how their answers compared.",
            samples: perRoute((labels, { metrics }) => metrics.mirrors
                .entries()
                .map(([upstream, result, value]) => ({ labels: { ...labels, upstream, result }, value }))),
        },
    ];
}
