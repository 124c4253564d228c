import type { Transport } from "../../cluster/transport.js";
import type { Pipe, Responder } from "../../gorums/stream.js";
import { type Wire } from "../../gorums/wire.js";
import type { TransportOptions } from "../options.js";
/** How long new calls wait for a stream that is being replaced to finish, so that they cannot overtake its calls. */
export declare const HANDOVER_MS = 1000;
/** Makes the sidecar a peer that the node can call back. */
export interface PeerRole {
    readonly id: number;
    /** The stream waits for this, so that the node never counts a peer that cannot serve yet. */
    readonly ready: Promise<void>;
    serve(pipe: Pipe): Responder;
    bodyLimit(): number;
}
/** Calls a Gorums node, with all requests on one long-lived stream. */
export declare function createGorumsTransport(options: TransportOptions, wire: Wire, peer?: PeerRole): Transport;
