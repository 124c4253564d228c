import type { Socket } from "node:net";
import type { Client } from "undici";
import type { TransportOptions } from "../options.js";
/** One HTTP/1.1 connection, made when the first request needs it. */
export declare class Connection {
    #private;
    readonly client: Client;
    open: number;
    /** It has carried a whole exchange, so the node may be closing it as idle just as we write. */
    reused: boolean;
    socket: Socket | undefined;
    constructor({ address, dialer }: TransportOptions, depth: number, onDisconnect: () => void);
    /** Makes this turn's pipelined requests leave in one write. */
    batchWrites(): void;
    destroy(): void;
}
/** The connections to one node. undici's own pool searches them all for each request, and hides which are reused. */
export declare class ConnectionPool {
    #private;
    /** How many requests one connection carries at a time. */
    readonly depth: number;
    constructor(options: TransportOptions, depth: number);
    acquire(fresh: boolean): Connection;
    release(connection: Connection, healthy: boolean): void;
    close(): void;
}
