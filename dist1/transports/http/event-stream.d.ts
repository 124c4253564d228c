import { type Exchange, type Failure } from "../../cluster/transport.js";
import { type HeaderList } from "../../message/headers.js";
import { type ReplySink } from "./reply-buffer.js";
export declare const isEventStream: (status: number, headers: HeaderList) => boolean;
/** Reads a streaming HTTP node's server-sent events, each of which is one message. */
export declare class EventStreamReader implements ReplySink {
    #private;
    constructor(exchange: Exchange, headers: HeaderList);
    add(chunk: Buffer): Failure | undefined;
    /** Ends the exchange, at the stream's clean end. */
    end(): void;
}
