import { compareNaturally } from "../support/text.js";
import { Configuration } from "./configuration.js";
/** A named set of nodes that changes over time. */
export class Upstream {
    name;
    tiers;
    /** Every node, active or not. */
    nodes = [];
    configuration = Configuration.empty;
    /** The first unsuspected node in id order. */
    leader;
    /** The first list has come, and a pool has chosen from it. */
    ready = false;
    /** Why the latest failed look-up failed. */
    lastError;
    #expected;
    #watchers = new Set();
    #unwatch = new Map();
    #inIdOrder = [];
    constructor(name, expected = {}, tiers) {
        this.name = name;
        this.#expected = expected;
        this.tiers = tiers;
    }
    /** How many more nodes there are than `size` allows for. */
    get surplus() {
        return Math.max(0, this.configuration.nodes.length - (this.#expected.size ?? Number.POSITIVE_INFINITY));
    }
    watch(watcher) {
        this.#watchers.add(watcher);
        return () => this.#watchers.delete(watcher);
    }
    /** Takes nodes in node order. One that stays must be the same object as before. */
    setNodes(nodes) {
        if (this.ready && nodes.length === this.nodes.length && nodes.every((node, i) => node === this.nodes[i]))
            return;
        this.nodes = nodes;
        this.#follow(nodes);
        if (!this.tiers)
            return void this.#activate(nodes);
        const before = this.configuration;
        this.tiers.update(nodes, (active) => this.#activate(active));
        if (this.configuration === before)
            this.#activate(before.nodes);
    }
    reportError(cause) {
        this.lastError = cause;
        this.#emit({ type: "error", cause });
    }
    close() {
        this.#follow([]);
        this.tiers?.close();
        this.#emit({ type: "closed" });
        this.#watchers.clear();
    }
    #activate(nodes) {
        this.ready ||= !this.tiers?.choosing;
        this.configuration = new Configuration(nodes, this.#expected);
        this.#inIdOrder = nodes.toSorted((a, b) => compareNaturally(a.id, b.id));
        this.#announce({ type: "configuration" });
    }
    #follow(nodes) {
        const staying = new Set(nodes);
        for (const [node, stop] of this.#unwatch) {
            if (staying.has(node))
                continue;
            stop();
            this.#unwatch.delete(node);
        }
        for (const node of nodes) {
            if (this.#unwatch.has(node))
                continue;
            let was = node.link.state;
            const stop = node.link.watch(() => {
                const recovery = was === "suspected" ? "restore" : "up";
                was = node.link.state;
                this.#announce({ type: was === "suspected" ? "suspect" : recovery, node });
            });
            this.#unwatch.set(node, stop);
        }
    }
    /** The leader is settled first, so that a watcher of `event` already sees it. */
    #announce(event) {
        const before = this.leader;
        this.leader = this.#inIdOrder.find((node) => node.link.state !== "suspected");
        this.#emit(event);
        if (this.leader?.id !== before?.id)
            this.#emit({ type: "leader", node: this.leader });
    }
    #emit(event) {
        for (const watcher of [...this.#watchers])
            watcher(event);
    }
}
