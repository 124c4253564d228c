import type { Metadata } from "@grpc/grpc-js";
import { type Envelope } from "../../gorums/envelope.js";
import { type Answer } from "../../message/answer.js";
import { QuorateError } from "../../message/error.js";
import { type HeaderList } from "../../message/headers.js";
import type { Limits } from "../../message/limits.js";
import type { Request } from "../../message/request.js";
export interface Incoming {
    readonly request: Request;
    readonly controls: HeaderList;
    readonly requestId: string;
}
export declare function listOf(metadata: Metadata): HeaderList;
export declare const tooLarge: ({ body }: Limits) => QuorateError;
/** An envelope as a gRPC request for the routes. Its entries replace the stream's metadata of the same name. */
export declare function readRequest(envelope: Envelope, streamMetadata: HeaderList, limits: Limits): Incoming | QuorateError;
/** The status and metadata fields of the envelope for an answer. */
export declare function answerFields(answer: Answer, requestId: string): string;
export declare function errorFields(error: QuorateError, requestId?: string): string;
