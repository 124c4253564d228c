import type { OutgoingHttpHeaders } from "node:http2";
import type { Failure } from "../../cluster/transport.js";
import type { HeaderList } from "../../message/headers.js";
import type { Address } from "../../support/address.js";
/** A request's headers as `node:http2` takes them, with their size. */
export declare class RequestHead {
    readonly fields: OutgoingHttpHeaders;
    /** Starts with room for `:scheme` and `:authority`. */
    size: number;
    constructor(method: string, path: string, authority: string);
    add(name: string, value: string): void;
}
/** Why this target cannot be asked of the node, if so. Some servers end the connection on a malformed `:path`. */
export declare function pathFault({ basePath }: Address, target: string): Failure | undefined;
/** Node passes these to `response` and `trailers` listeners third, though its typings leave them out. */
export type RawHeadersListener = (parsed: unknown, flags: number, raw?: HeaderList) => void;
