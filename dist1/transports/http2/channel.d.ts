import type { Failure } from "../../cluster/transport.js";
import type { TransportOptions } from "../options.js";
import { Connection } from "./connection.js";
export type ChannelOptions = Pick<TransportOptions, "address" | "dialer" | "backoff" | "clock">;
/** Wants to open one stream. It hears one of the two, unless it is withdrawn first. */
export interface Waiter {
    start(connection: Connection): void;
    unreachable(failure: Failure): void;
}
/** Keeps one HTTP/2 connection to a node open for new streams, and queues those that it has no room for. */
export declare class Channel {
    #private;
    constructor(options: ChannelOptions, onUp?: () => void);
    /** While the node is backed off from, the waiter fails at once with the last cause. */
    acquire(waiter: Waiter): void;
    withdraw(waiter: Waiter): void;
    /** Ignores the backoff, since whoever probes keeps a pace of their own. */
    connect(done: (failure?: Failure) => void): void;
    close(): void;
}
