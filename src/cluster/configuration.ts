import { compare, compareNaturally } from "../support/text.js";
import type { Node } from "./node.js";

export interface Expected {
  /** How many nodes there should be. Those that are not found count as one silent vote each. */
  readonly size?: number;
  /** The zones that there should be. Default: those of the nodes. */
  readonly zones?: readonly string[];
}

export const SORT_KEYS = ["id", "latency", "error"] as const;
export type SortKey = (typeof SORT_KEYS)[number];

const shownLatency = ({ link }: Node): number => link.latency.average(link.clock.now()) ?? Number.POSITIVE_INFINITY;

const ORDERS: Record<SortKey, (a: Node, b: Node) => number> = {
  id: (a, b) => compareNaturally(a.id, b.id),
  latency: (a, b) => compare(shownLatency(a), shownLatency(b)),
  error: (a, b) => Number(a.link.detector.lastError !== undefined) - Number(b.link.detector.lastError !== undefined),
};

/** An immutable, ordered set of nodes. A call keeps the one that it started with. */
export class Configuration {
  static readonly empty: Configuration = new Configuration([]);

  readonly nodes: readonly Node[];
  /** Expected nodes that were not found. */
  readonly missing: number;
  /** All votes, those of missing nodes included. */
  readonly votes: number;
  readonly zones: readonly string[] | undefined;

  constructor(nodes: readonly Node[], { size = 0, zones }: Expected = {}) {
    this.nodes = nodes;
    this.missing = Math.max(0, size - nodes.length);
    this.votes = nodes.reduce((sum, node) => sum + node.weight, this.missing);
    this.zones = zones;
  }

  /** All nodes, missing ones included. */
  get size(): number {
    return this.nodes.length + this.missing;
  }

  /** Adds the nodes that are not here yet, after those that are. */
  union(others: readonly Node[]): Configuration {
    const members = new Members(this.nodes);
    const nodes = [...this.nodes, ...others.filter((node) => members.admit(node))];
    return new Configuration(nodes, { size: this.size, zones: this.zones });
  }

  difference(others: readonly Node[]): Configuration {
    const excluded = new Members(others);
    return this.filter((node) => !excluded.has(node));
  }

  /** A missing node might have passed the test, so it stays in the count. */
  filter(keep: (node: Node, index: number) => boolean): Configuration {
    const nodes = this.nodes.filter(keep);
    return new Configuration(nodes, {
      size: nodes.length + this.missing,
      zones: this.missing ? this.zones : undefined,
    });
  }

  /** A stable sort by each key in turn. Unmeasured nodes and those with an error come last. */
  sorted(keys: readonly SortKey[]): Configuration {
    const nodes = this.nodes.toSorted((a, b) => keys.reduce((order, key) => order || ORDERS[key](a, b), 0));
    return new Configuration(nodes, this);
  }
}

/** Two entries with one id, or one address, are one node with one vote. */
export class Members {
  readonly #ids = new Set<string>();
  readonly #places = new Set<string>();

  constructor(nodes: readonly Pick<Node, "id" | "place">[] = []) {
    for (const node of nodes) this.admit(node);
  }

  has({ id, place }: Pick<Node, "id" | "place">): boolean {
    return this.#ids.has(id) || this.#places.has(place);
  }

  /** Whether the node is new. */
  admit(node: Pick<Node, "id" | "place">): boolean {
    if (this.has(node)) return false;
    this.#ids.add(node.id);
    this.#places.add(node.place);
    return true;
  }
}
