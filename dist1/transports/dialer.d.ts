import { type Socket } from "node:net";
import { type SecureContext } from "node:tls";
import type { Address } from "../support/address.js";
import type { Clock, Stop } from "../support/clock.js";
export declare const CONNECT_TIMEOUT_MS = 3000;
export interface DialerTls {
    /** Asked for each new connection, so that rotated certificates are used. */
    context(): SecureContext | undefined;
    readonly serverName: string | undefined;
}
/** Opens TCP or TLS connections to one node. */
export declare class Dialer {
    #private;
    constructor(address: Address, clock: Clock, tls?: DialerTls);
    get secure(): boolean;
    /** Calls `done` once, never before returning, and not at all if stopped first. Stopping later does nothing. */
    dial(protocol: "http/1.1" | "h2", done: (result: Socket | Error) => void): Stop;
}
