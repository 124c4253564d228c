import type { Writable } from "node:stream";
import type { Pipe } from "../../gorums/stream.js";
import type { Clock } from "../../support/clock.js";
export declare const STALL_MS = 30000;
/**
 * Feeds messages to a grpc-js call one at a time. What a call has been given cannot be taken back, whereas this
 * queue can be dropped, and shares a payload with the other nodes until its turn.
 */
export declare class SendQueue implements Pipe {
    #private;
    backlog: number;
    readonly cut: (cause: string) => void;
    constructor(call: Writable, clock: Clock, cut: (cause: string) => void);
    write(head: Buffer, payload: Buffer, flushed?: () => void): void;
    whenEmpty(done: () => void): void;
    drop(): void;
}
