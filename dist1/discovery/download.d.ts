import { type IncomingMessage } from "node:http";
import { type RequestOptions } from "node:https";
/** A file or download that lists nodes: room for tens of thousands. */
export declare const LARGEST_LIST: number;
/** Sends a GET on a connection of its own, which ends with the response or with `options.signal`. */
export declare function get(url: URL, options: RequestOptions): Promise<IncomingMessage>;
/** The whole body without its compression. Both forms must fit `maxBytes`. */
export declare function readBody(response: IncomingMessage, maxBytes: number): Promise<Buffer>;
