import { type Transport } from "../../cluster/transport.js";
import type { TransportOptions } from "../options.js";
/** Calls an HTTP/1.1 node. With `pipelining` above 1, that many bodiless reads share a connection. */
export declare function createHttpTransport(options: TransportOptions, pipelining?: number): Transport;
