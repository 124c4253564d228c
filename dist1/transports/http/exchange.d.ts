import type { Dispatcher } from "undici";
import type { Cancellable, Exchange } from "../../cluster/transport.js";
import type { ConnectionPool } from "./pool.js";
/** One request on undici's callback interface, which needs no promise, stream or AbortSignal. */
export declare class Http1Exchange implements Dispatcher.DispatchHandler, Cancellable {
    #private;
    constructor(pool: ConnectionPool, options: Dispatcher.DispatchOptions, exchange: Exchange);
    dispatch(): void;
    cancel(): void;
    /** undici is about to write the request. Throwing stops it, and leaves the connection alone. */
    onConnect(abort: (error: Error) => void): void;
    onHeaders(status: number, headers: Buffer[]): boolean;
    onData(chunk: Buffer): boolean;
    onComplete(trailers: string[] | null): void;
    onError(error: Error): void;
}
