import { type Cancellable, type Exchange, type Failure } from "../../cluster/transport.js";
import { type Envelope } from "../../gorums/envelope.js";
import { type Pipe } from "../../gorums/stream.js";
import type { Wire } from "../../gorums/wire.js";
import type { Request } from "../../message/request.js";
/** One request to one node. Cancelling only forgets it, as Gorums has no way to tell the node. */
export declare class GorumsCall implements Cancellable {
    readonly request: Request;
    readonly exchange: Exchange;
    /** Whatever holds the call now: a queue or a stream. */
    holder: {
        forget(call: GorumsCall): void;
    } | undefined;
    sequence: number;
    /** Each message of a streaming method replaces the last, so only growth needs more room. */
    reserved: number;
    constructor(request: Request, exchange: Exchange);
    cancel(): void;
    fail(failure: Failure): void;
}
/** The calls that this side has open on one stream, by sequence number. */
export declare class OpenCalls {
    #private;
    /** Called when the last open call ends. */
    onIdle: (() => void) | undefined;
    /** `reverse` says that this side is the stream's server. */
    constructor(wire: Wire, pipe: Pipe, reverse: boolean);
    get size(): number;
    send(call: GorumsCall): void;
    /** A reply that nobody waits for is dropped. `oversize` says that only its beginning was kept. */
    receive(envelope: Envelope, oversize: boolean): void;
    forget(call: GorumsCall): void;
    /** The stream broke. Its calls are not sent again. */
    failAll(failure: Failure): void;
}
