import type { ClientHttp2Stream } from "node:http2";
import type { Pipe } from "../../gorums/stream.js";
/** Frames messages for an HTTP/2 stream, and writes all those of one turn of the event loop together. */
export declare class Outbox implements Pipe {
    #private;
    readonly cut: (cause: string) => void;
    constructor(stream: ClientHttp2Stream, onWrite: () => void, cut: (cause: string) => void);
    get backlog(): number;
    write(head: Buffer, payload: Buffer, flushed?: () => void): void;
    /** Tells the node that nothing more will come. */
    end(): void;
}
