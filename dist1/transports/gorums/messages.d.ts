import type { Exchange, Failure } from "../../cluster/transport.js";
import { type Envelope } from "../../gorums/envelope.js";
import type { Wire } from "../../gorums/wire.js";
import type { Response } from "../../message/reply.js";
import type { Request } from "../../message/request.js";
/** The method and metadata of a request's envelope, or why it cannot have one. */
export declare function fieldsOf({ target, headers }: Request): Buffer | Failure;
/** Undefined if the reply is garbled. */
export declare function responseOf(wire: Wire, envelope: Envelope, { limits, replyFormat }: Exchange): Response | undefined;
/** A response with nothing but a code. */
export declare const bareResponse: (status: number) => Response;
export declare const isReflection: ({ target }: Request) => boolean;
/** Gorums servers offer reflection and health, if at all, as ordinary gRPC services beside the stream. */
export declare const isPlainGrpc: (request: Request) => boolean;
