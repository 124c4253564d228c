import type { Cancellable, Exchange, Failure, Transport } from "../../cluster/transport.js";
import type { Request } from "../../message/request.js";
import type { Address } from "../../support/address.js";
import { Channel } from "../http2/channel.js";
import { RequestHead } from "../http2/headers.js";
import type { TransportOptions } from "../options.js";
export declare function grpcHead({ basePath, authority }: Address, path: string, contentType: string): RequestHead;
/** The request's bytes without compression, or why there are none. */
export declare function messageOf({ body }: Request): Buffer | Failure;
export declare function sendGrpc(channel: Channel, options: TransportOptions, request: Request, exchange: Exchange): Cancellable;
/** Calls a gRPC node, each request on a stream of its own. */
export declare function createGrpcTransport(options: TransportOptions): Transport;
