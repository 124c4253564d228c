import { compare, compareNaturally } from "../support/text.js";
export const SORT_KEYS = ["id", "latency", "error"];
const shownLatency = ({ link }) => link.latency.average(link.clock.now()) ?? Number.POSITIVE_INFINITY;
const ORDERS = {
    id: (a, b) => compareNaturally(a.id, b.id),
    latency: (a, b) => compare(shownLatency(a), shownLatency(b)),
    error: (a, b) => Number(a.link.detector.lastError !== undefined) - Number(b.link.detector.lastError !== undefined),
};
/** An immutable, ordered set of nodes. A call keeps the one that it started with. */
export class Configuration {
    static empty = new Configuration([]);
    nodes;
    /** Expected nodes that were not found. */
    missing;
    /** All votes, those of missing nodes included. */
    votes;
    zones;
    constructor(nodes, { size = 0, zones } = {}) {
        this.nodes = nodes;
        this.missing = Math.max(0, size - nodes.length);
        this.votes = nodes.reduce((sum, node) => sum + node.weight, this.missing);
        this.zones = zones;
    }
    /** All nodes, missing ones included. */
    get size() {
        return this.nodes.length + this.missing;
    }
    /** Adds the nodes that are not here yet, after those that are. */
    union(others) {
        const members = new Members(this.nodes);
        const nodes = [...this.nodes, ...others.filter((node) => members.admit(node))];
        return new Configuration(nodes, { size: this.size, zones: this.zones });
    }
    difference(others) {
        const excluded = new Members(others);
        return this.filter((node) => !excluded.has(node));
    }
    /** A missing node might have passed the test, so it stays in the count. */
    filter(keep) {
        const nodes = this.nodes.filter(keep);
        return new Configuration(nodes, {
            size: nodes.length + this.missing,
            zones: this.missing ? this.zones : undefined,
        });
    }
    /** A stable sort by each key in turn. Unmeasured nodes and those with an error come last. */
    sorted(keys) {
        const nodes = this.nodes.toSorted((a, b) => keys.reduce((order, key) => order || ORDERS[key](a, b), 0));
        return new Configuration(nodes, this);
    }
}
/** Two entries with one id, or one address, are one node with one vote. */
export class Members {
    #ids = new Set();
    #places = new Set();
    constructor(nodes = []) {
        for (const node of nodes)
            this.admit(node);
    }
    has({ id, place }) {
        return this.#ids.has(id) || this.#places.has(place);
    }
    /** Whether the node is new. */
    admit(node) {
        if (this.has(node))
            return false;
        this.#ids.add(node.id);
        this.#places.add(node.place);
        return true;
    }
}
