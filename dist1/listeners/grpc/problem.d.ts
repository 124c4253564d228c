import type { StatusObject } from "@grpc/grpc-js";
import { type QuorateError } from "../../message/error.js";
import { type HeaderList } from "../../message/headers.js";
/** One of the sidecar's own errors, with its report in the status details. */
export declare function statusOfError(error: QuorateError, extra?: HeaderList): StatusObject;
