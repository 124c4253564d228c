import type { Clock } from "../../support/clock.js";
/** How long a connection may owe a reply and stay silent before it is pinged. */
export declare const SILENCE_MS = 5000;
export declare const PING_TIMEOUT_MS = 10000;
/** gRPC servers hang up on pings that are under five minutes apart, unless they sent something in between. */
export declare const PING_GAP_MS = 310000;
export interface KeepaliveOptions {
    readonly clock: Clock;
    hasStreams(): boolean;
    ping(answered: () => void): void;
    onDead(): void;
}
/** Finds a dead connection with no more pings than a gRPC server allows by default. An idle one has no timer. */
export declare class Keepalive {
    #private;
    constructor(options: KeepaliveOptions);
    asked(): void;
    heard(): void;
    stop(): void;
}
