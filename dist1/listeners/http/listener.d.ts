import type { Gateway } from "../../routing/gateway.js";
import type { Clock } from "../../support/clock.js";
import type { Log } from "../../support/log.js";
import type { Listener, ListenerSettings } from "../listener.js";
export interface HttpListenerOptions {
    readonly settings: ListenerSettings;
    readonly gateway: Gateway;
    readonly clock: Clock;
    readonly log: Log;
}
/** Takes apps' HTTP requests, and hands each to the gateway as it was sent. */
export declare function startHttpListener({ settings, gateway, clock, log }: HttpListenerOptions): Promise<Listener>;
