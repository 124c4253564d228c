import { type Cancellable, type Exchange, type Failure } from "../../cluster/transport.js";
import { type HeaderList } from "../../message/headers.js";
import type { Response } from "../../message/reply.js";
import type { Channel, Waiter } from "./channel.js";
import type { Connection } from "./connection.js";
import type { RequestHead } from "./headers.js";
export declare function refuse(exchange: Exchange, failure: Failure): Cancellable;
/** One request on a stream of its own. A subclass reads the reply, and calls `finish` once it knows the result. */
export declare abstract class StreamCall implements Waiter, Cancellable {
    #private;
    protected readonly exchange: Exchange;
    protected done: boolean;
    constructor(channel: Channel, chunks: readonly Buffer[], exchange: Exchange);
    /** Asked each time that the request is written. */
    protected abstract head(): RequestHead;
    protected abstract onHeaders(headers: HeaderList): void;
    protected abstract onData(chunk: Buffer): void;
    protected abstract onEnd(trailers: HeaderList): void;
    start(connection: Connection): void;
    unreachable(failure: Failure): void;
    cancel(): void;
    protected finish(result: Response | Failure): void;
}
