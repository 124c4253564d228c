import { type Exchange } from "../../cluster/transport.js";
import { type HeaderList } from "../../message/headers.js";
import type { Clock } from "../../support/clock.js";
import type { Channel } from "../http2/channel.js";
import type { RequestHead } from "../http2/headers.js";
import { StreamCall } from "../http2/stream-call.js";
import { type FrameSink } from "./frames.js";
/** One unary or server-streaming gRPC call. */
export declare class GrpcCall extends StreamCall implements FrameSink {
    #private;
    constructor(channel: Channel, clock: Clock, head: RequestHead, message: Buffer, exchange: Exchange);
    keep(length: number, flags: number): number;
    onFrame(bytes: Buffer, _length: number, flags: number): void;
    protected head(): RequestHead;
    protected onHeaders(headers: HeaderList): void;
    protected onData(chunk: Buffer): void;
    protected onEnd(trailers: HeaderList): void;
}
