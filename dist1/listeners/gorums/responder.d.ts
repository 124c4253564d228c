import { type Envelope } from "../../gorums/envelope.js";
import { type Pipe, type Responder } from "../../gorums/stream.js";
import type { Wire } from "../../gorums/wire.js";
import { type HeaderList } from "../../message/headers.js";
import type { Gateway } from "../../routing/gateway.js";
/** Hands the requests of one Gorums stream to the routes, and writes their answers back. */
export declare class GatewayResponder implements Responder {
    #private;
    constructor(gateway: Gateway, wire: Wire, pipe: Pipe, streamMetadata?: HeaderList);
    receive(envelope: Envelope, oversize: boolean): void;
    whenIdle(done: () => void): void;
    close(): void;
}
