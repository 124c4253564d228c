import type { Failure } from "../../cluster/transport.js";
import type { Pipe, Responder } from "../../gorums/stream.js";
import type { Wire } from "../../gorums/wire.js";
import { type FrameSink } from "../grpc/frames.js";
import type { Connection } from "../http2/connection.js";
import type { RequestHead } from "../http2/headers.js";
import { OpenCalls } from "./calls.js";
export interface NodeStreamOptions {
    readonly wire: Wire;
    readonly serve: ((pipe: Pipe) => Responder) | undefined;
    bodyLimit(): number;
    /** Comes before the stream's open calls fail. */
    onEnd(stream: NodeStream, failure: Failure): void;
}
/** One Gorums stream that the sidecar opened to a node. */
export declare class NodeStream implements FrameSink {
    #private;
    readonly calls: OpenCalls;
    /** Throws if Node refuses the headers. */
    constructor(connection: Connection, head: RequestHead, options: NodeStreamOptions);
    keep(length: number, flags: number): number;
    onFrame(kept: Buffer, length: number): void;
    /** Lets what is open finish, then closes this side. Gorums servers drop unsent replies as soon as they see that. */
    drain(): void;
    end(error: string): void;
}
