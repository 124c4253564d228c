import type { Transport } from "../../cluster/transport.js";
import type { TransportOptions } from "../options.js";
/** Calls a plain HTTP node over HTTP/2: with TLS by ALPN, and without it by prior knowledge. */
export declare function createHttp2Transport(options: TransportOptions): Transport;
