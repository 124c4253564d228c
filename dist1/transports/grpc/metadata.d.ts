import type { Failure } from "../../cluster/transport.js";
import { type HeaderList } from "../../message/headers.js";
import type { RequestHead } from "../http2/headers.js";
export declare const GRPC_TYPE = "application/grpc";
/** Whether a header is part of the gRPC protocol on one hop, rather than metadata. */
export declare function isFraming(name: string): boolean;
export declare const metadataOf: (headers: HeaderList) => HeaderList;
/** Adds the metadata to a gRPC request's headers, or says why it cannot be sent. */
export declare function addMetadata(head: RequestHead, metadata: HeaderList): Failure | undefined;
/** `grpc-timeout` has at most eight digits. */
export declare function formatTimeout(ms: number): string;
