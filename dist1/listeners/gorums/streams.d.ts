import type { Roster } from "../../gorums/stream.js";
import type { Gateway } from "../../routing/gateway.js";
import type { Clock } from "../../support/clock.js";
import type { Log } from "../../support/log.js";
import type { StreamHandler } from "../grpc/listener.js";
export interface GorumsStreamsOptions {
    readonly gateway: Gateway;
    readonly roster: Roster;
    readonly clock: Clock;
    readonly log: Log;
}
export interface GorumsStreams {
    /** For the gRPC listener, by path. */
    readonly handlers: ReadonlyMap<string, StreamHandler>;
    /** Ends each stream once its answers are written. Gorums clients never do so themselves. */
    close(): void;
}
/** Makes the sidecar a Gorums node, on both wires. */
export declare function createGorumsStreams(options: GorumsStreamsOptions): GorumsStreams;
