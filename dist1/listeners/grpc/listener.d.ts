import { type ServerDuplexStream } from "@grpc/grpc-js";
import type { SchemaSource } from "../../protobuf/source.js";
import type { Gateway } from "../../routing/gateway.js";
import type { Clock } from "../../support/clock.js";
import type { Log } from "../../support/log.js";
import type { Listener, ListenerSettings } from "../listener.js";
export type StreamHandler = (call: ServerDuplexStream<Buffer, Buffer>) => void;
export interface GrpcListenerOptions {
    readonly settings: ListenerSettings;
    readonly gateway: Gateway;
    readonly clock: Clock;
    readonly log: Log;
    /** Of the upstreams as they are now. */
    readonly schemas: () => readonly SchemaSource[];
    /** Bidirectional methods by path, called after the token check. `close` does not wait for them; `destroy` cuts them. */
    readonly streams?: ReadonlyMap<string, StreamHandler>;
}
export interface GrpcListener extends Listener {
    /** Turns the health service to NOT_SERVING, while calls are still served. */
    drain(): void;
}
export declare function startGrpcListener(options: GrpcListenerOptions): Promise<GrpcListener>;
