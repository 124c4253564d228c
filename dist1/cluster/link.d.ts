import { type Response } from "../message/reply.js";
import type { Clock, Stop } from "../support/clock.js";
import { Detector, type NodeState } from "./detector.js";
import { Latency } from "./latency.js";
import type { Failure, Transport, TransportEvents } from "./transport.js";
export interface LinkOptions {
    readonly clock: Clock;
    readonly open: (events: TransportEvents) => Transport;
    /** Faults in a row that make the node suspected. */
    readonly tolerance?: number;
}
/** The way to one node, with what is known of it. Upstreams that reach a node in the same way share its link. */
export declare class Link {
    #private;
    readonly clock: Clock;
    readonly latency: Latency;
    readonly detector: Detector;
    /** Requests sent or queued. */
    inFlight: number;
    /** Of a request whose reply is awaited, and so would restore a suspected node. */
    lastSentAt: number;
    lastRepliedAt: number;
    /** The latest fault was a failure to connect, so a connection is enough to show that it is over. */
    unreachable: boolean;
    constructor({ clock, open, tolerance }: LinkOptions);
    get state(): NodeState;
    get transport(): Transport;
    /** Tells of each change of `state`. */
    watch(watcher: () => void): Stop;
    enter(): void;
    leave(): void;
    connected(): void;
    responded(response: Response, ms: number, now: number): void;
    failed({ error, sent, fault }: Failure): void;
    /** The node has left. Calls that began before may still use it, so it closes whenever it falls idle. */
    retire(): void;
}
