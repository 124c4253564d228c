import type { Exchange } from "../../cluster/transport.js";
import { Body } from "../../message/body.js";
import { type HeaderList } from "../../message/headers.js";
import type { Response } from "../../message/reply.js";
import type { ReplyBuffer } from "./reply-buffer.js";
export type RawHeaders = readonly Buffer[];
export declare function decodeHeaders(raw: RawHeaders): HeaderList;
/** An HTTP/1.1 response that decodes nothing until it is asked to, since only one of a call's is passed on. */
export declare class RawResponse implements Response {
    #private;
    readonly dialect = "http";
    readonly status: number;
    readonly trailers: HeaderList;
    constructor(status: number, raw: RawHeaders, trailers: RawHeaders, buffer: ReplyBuffer, exchange: Exchange);
    get headers(): HeaderList;
    get body(): Body;
}
