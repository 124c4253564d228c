import type { Request } from "../message/request.js";
/** Keeps nodes from choosing a compression, such as zstd, that the caller can read and the sidecar cannot. */
export declare function withReadableCodings(request: Request): Request;
