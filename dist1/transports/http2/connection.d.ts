import { type ClientHttp2Stream, type OutgoingHttpHeaders } from "node:http2";
import type { Socket } from "node:net";
import type { Clock } from "../../support/clock.js";
import { Keepalive } from "./keepalive.js";
export interface ConnectionEvents {
    /** The peer's settings came, or a stream ended: there may be room for another. */
    onRoom(): void;
    /** It takes no new streams, while open ones go on. */
    onRetired(): void;
    onClosed(cause: string): void;
}
/** One HTTP/2 session with a node. */
export declare class Connection {
    #private;
    readonly keepalive: Keepalive;
    /** The peer has sent its settings. */
    ready: boolean;
    /** The most bytes of headers that a request may have, counted as in RFC 9113, 6.5.2. */
    headerRoom: number;
    /** For the owner of a standing stream, who should then end it. */
    onRetired: (() => void) | undefined;
    constructor(socket: Socket, origin: string, clock: Clock, events: ConnectionEvents);
    get hasRoom(): boolean;
    get lost(): boolean;
    /** Throws if Node refuses the headers. `onClose` is called once, with the cause in case the stream ended early. */
    open(headers: OutgoingHttpHeaders, endStream: boolean, onClose: (cause: string) => void): ClientHttp2Stream;
    /** Whether the peer has promised that it did nothing with this stream (RFC 9113, 8.7). */
    refused(stream: ClientHttp2Stream): boolean;
    /** Forgets a stream that has ended in both directions. */
    release(stream: ClientHttp2Stream): void;
    /** Resets a stream. Once too many were, the connection is replaced, and closing it ends the rest together. */
    cancel(stream: ClientHttp2Stream): void;
    close(cause?: string): void;
}
