export const WINDOW_MS = 60_000;
/** The last minute of one running total. */
export class Trend {
    #samples = [];
    add(atMs, total) {
        const restarted = total < (this.#samples.at(-1)?.total ?? 0);
        this.#samples = restarted ? [] : this.#samples.filter((sample) => atMs - sample.atMs <= WINDOW_MS);
        this.#samples.push({ atMs, total });
    }
    get growth() {
        return (this.#samples.at(-1)?.total ?? 0) - (this.#samples[0]?.total ?? 0);
    }
    /** Over the last few samples, which steadies the figure. */
    get perSecond() {
        return slope(this.#samples.at(-5) ?? this.#samples[0], this.#samples.at(-1));
    }
    get points() {
        const nowMs = this.#samples.at(-1)?.atMs ?? 0;
        return this.#samples
            .slice(1)
            .map((sample, i) => ({ ageMs: nowMs - sample.atMs, perSecond: slope(this.#samples[i], sample) ?? 0 }));
    }
}
function slope(from, to) {
    return from && to && to.atMs > from.atMs ? ((to.total - from.total) * 1000) / (to.atMs - from.atMs) : null;
}
let trends = new Map();
export const trendOf = (...key) => trends.get(JSON.stringify(key)) ?? new Trend();
/** Adds a sample to each trend, and forgets the routes and nodes that have left. */
export function recordTrends({ routes, upstreams }, atMs) {
    const kept = new Map();
    const add = (total, ...key) => {
        const trend = trendOf(...key);
        trend.add(atMs, total);
        kept.set(JSON.stringify(key), trend);
    };
    for (const { name, calls, errors } of routes) {
        add(calls, "calls", name);
        add(errors, "errors", name);
    }
    for (const { name, nodes } of upstreams)
        for (const { id, dissent } of nodes)
            add(dissent, "dissent", name, id);
    trends = kept;
}
