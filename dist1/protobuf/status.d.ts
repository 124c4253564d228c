import { type Registry } from "@bufbuild/protobuf";
import { type Response } from "../message/reply.js";
import { type Value } from "../message/value.js";
export declare const STATUS_MESSAGE = "grpc-message";
export declare const STATUS_DETAILS = "grpc-status-details-bin";
export declare const httpStatusOf: (code: number) => number;
/** Cuts text to what fits a status, on a whole character. */
export declare function statusText(text: string): string;
/** A `grpc-message` as text. A broken escape is kept as it is, as the protocol asks. */
export declare function statusMessageOf({ trailers }: Response): string;
/** A gRPC status as google.rpc.Status in JSON, with the code's name. */
export declare function statusJson(response: Response, types: Registry): Value;
/** The gRPC status for an HTTP error. A body in the form of `statusJson` can pick among the codes of its status. */
export declare function grpcStatusOf({ status, body }: Response): {
    code: number;
    message: string;
};
