import type { FastifyInstance, FastifyServerOptions } from "fastify";
import { QuorateError } from "../../message/error.js";
import type { Clock } from "../../support/clock.js";
import type { Log } from "../../support/log.js";
import type { Listener, ListenerSettings } from "../listener.js";
export interface HttpServerOptions {
    readonly settings: ListenerSettings;
    readonly clock: Clock;
    readonly log: Log;
    readonly fastify?: FastifyServerOptions;
    /** Adds the routes. */
    setUp(app: FastifyInstance): void;
    onRefusal?(error: QuorateError): void;
}
/** What the HTTP and admin listeners share: binding, TLS, limits on slow and malformed requests, and the drain. */
export declare function startHttpServer(options: HttpServerOptions): Promise<Listener>;
