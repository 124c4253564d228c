import type { Outcome } from "../message/reply.js";
import type { Stop } from "../support/clock.js";
import { Configuration, type Expected } from "./configuration.js";
import type { Node } from "./node.js";
export type UpstreamEvent = 
/** The nodes, or which of them are active, changed. */
{
    readonly type: "configuration";
}
/** `up` is a node's first sign of life, and `restore` the end of a suspicion. */
 | {
    readonly type: "suspect" | "restore" | "up";
    readonly node: Node;
} | {
    readonly type: "leader";
    readonly node: Node | undefined;
} | {
    readonly type: "error";
    readonly cause: string;
}
/** A reload replaced or removed this upstream. */
 | {
    readonly type: "closed";
};
/** Keeps some of an upstream's nodes active. */
export interface Tiers {
    /** The first members are still being checked. `activate` is called when that ends. */
    readonly choosing: boolean;
    /** Takes all nodes whenever they change, and may call `activate` then or at any later time. */
    update(nodes: readonly Node[], activate: (active: readonly Node[]) => void): void;
    /** Hears of each request's end, a mirrored one's too. `cancelled` means that it took at least `ms`. */
    record(node: Node, outcome: Outcome | "cancelled", ms: number | undefined): void;
    /** Asked once for each read-only call: the inactive node that should get a copy, if any. */
    candidate(): Node | undefined;
    /** Lower is better. Undefined without evidence. */
    score(node: Node): number | undefined;
    close(): void;
}
/** A named set of nodes that changes over time. */
export declare class Upstream {
    #private;
    readonly name: string;
    readonly tiers: Tiers | undefined;
    /** Every node, active or not. */
    nodes: readonly Node[];
    configuration: Configuration;
    /** The first unsuspected node in id order. */
    leader: Node | undefined;
    /** The first list has come, and a pool has chosen from it. */
    ready: boolean;
    /** Why the latest failed look-up failed. */
    lastError: string | undefined;
    constructor(name: string, expected?: Expected, tiers?: Tiers);
    /** How many more nodes there are than `size` allows for. */
    get surplus(): number;
    watch(watcher: (event: UpstreamEvent) => void): Stop;
    /** Takes nodes in node order. One that stays must be the same object as before. */
    setNodes(nodes: readonly Node[]): void;
    reportError(cause: string): void;
    close(): void;
}
