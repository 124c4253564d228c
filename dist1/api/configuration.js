var _a;
import { Configuration as NodeSet, SORT_KEYS } from "../cluster/configuration.js";
import { Upstream } from "../cluster/upstream.js";
import { nodeInfo } from "../modules/views.js";
import { levelsOf } from "./levels.js";
function statusOf(node) {
    const { state, latency, clock, detector } = node.link;
    return { ...nodeInfo(node), state, latencyMs: latency.average(clock.now()), lastError: detector.lastError };
}
/** The exported Configuration: a recipe for a set of nodes, which is followed anew for each call. */
export class LiveConfiguration {
    /** Where its nodes come from. Calls go through the first. */
    #origins;
    /** Also those that it only leaves nodes out by. */
    #watched;
    #current;
    constructor(origins, watched, current) {
        const { upstream } = origins[0].running;
        this.#origins = origins;
        this.#watched = watched ?? [upstream];
        this.#current = current ?? (() => upstream.configuration);
    }
    get nodes() {
        return this.#current().nodes.map(statusOf);
    }
    get size() {
        return this.#current().size;
    }
    async call(request, options = {}) {
        return this.#start(request, options, {}).answer;
    }
    start(request, options) {
        const call = { done: false, answer: this.call(request, options) };
        const settle = () => {
            call.done = true;
        };
        call.answer.then(settle, settle);
        return call;
    }
    correctable(request, options = {}) {
        const levels = levelsOf((onLevel) => this.#start(request, options, { route: { mode: "correctable" }, onLevel }));
        return levels;
    }
    async multicast(request, { timeout, confirm } = {}) {
        await this.#start(request, { timeout }, { route: { mode: "multicast", confirm } }).answer;
    }
    union(given) {
        const other = _a.#own(given);
        if (other.#origins[0].running.dialect !== this.#origins[0].running.dialect) {
            throw new TypeError("HTTP nodes and gRPC or Gorums nodes cannot be in one Configuration");
        }
        const related = other.#origins.every((origin) => this.#origins.includes(origin));
        return new _a([...this.#origins, ...other.#origins], [...this.#watched, ...other.#watched], () => {
            const [a, b] = [this.#current(), other.#current()];
            const { nodes } = a.union(b.nodes);
            // Nodes that either side misses are still expected; two views of one discovery miss the same ones.
            const missing = related ? Math.max(a.missing, b.missing) : a.missing + b.missing;
            return new NodeSet(nodes, {
                size: nodes.length + missing,
                zones: a.zones && b.zones && [...new Set([...a.zones, ...b.zones])],
            });
        });
    }
    difference(given) {
        const other = _a.#own(given);
        return this.#derive((nodes) => nodes.difference(other.#current().nodes), other.#watched);
    }
    filter(keep) {
        return this.#derive((nodes) => nodes.filter((node) => keep(statusOf(node))));
    }
    async with(nodes) {
        const { session } = this.#origins[0];
        return this.union(new _a([{ session, running: await session.add(nodes) }]));
    }
    withoutFailed({ report }) {
        const failed = new Set(report?.nodes.filter(({ outcome }) => outcome === "failed").map(({ id }) => id));
        return this.filter(({ id }) => !failed.has(id));
    }
    sorted(...keys) {
        if (keys.some((key) => !SORT_KEYS.includes(key)))
            throw new TypeError(`sorted() takes ${SORT_KEYS.join(", ")}`);
        return this.#derive((nodes) => nodes.sorted(keys));
    }
    watch(listener) {
        let last;
        let stopped = false;
        const tell = () => {
            const { nodes } = this;
            const summary = JSON.stringify(nodes, (key, value) => key === "latencyMs" || key === "lastError" ? undefined : value);
            if (stopped || summary === last)
                return;
            last = summary;
            listener(nodes);
        };
        tell();
        // Deferred, so that a listener which throws or makes calls does not do so inside a node's reply.
        const stops = this.#watched.map((upstream) => upstream.watch(() => queueMicrotask(tell)));
        return () => {
            stopped = true;
            for (const stop of stops)
                stop();
        };
    }
    async close() {
        await Promise.all(this.#origins.map(({ session }) => session.close()));
    }
    static #own(configuration) {
        if (configuration instanceof _a)
            return configuration;
        throw new TypeError("expected a Configuration that connect() gave");
    }
    #derive(change, watched = []) {
        return new _a(this.#origins, [...this.#watched, ...watched], () => change(this.#current()));
    }
    #start(request, options, circumstances) {
        for (const { session } of this.#origins)
            session.checkOpen();
        const { session, running } = this.#origins[0];
        const upstream = new Upstream(running.upstream.name);
        upstream.configuration = this.#current();
        const sized = this.#origins.every((origin) => origin.running.sized);
        return session.calls.start({ ...running, upstream, sized }, request, options, circumstances);
    }
}
_a = LiveConfiguration;
