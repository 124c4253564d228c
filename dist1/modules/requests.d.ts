import type { Formats } from "../interceptors/interceptor.js";
import { type HeaderList } from "../message/headers.js";
import type { Limits } from "../message/limits.js";
import { type Dialect, type Request } from "../message/request.js";
import type { OutgoingRequest, RequestChanges } from "./types.js";
/** Applies what users' code asked to change. `origin` is named if that is nonsense. */
export declare function changed(request: Request, changes: RequestChanges, schema: Formats, limits: Limits, origin: string): Request;
/** A new request for nodes of the given dialect. It starts as HTTP with JSON, which a bridge turns into protobuf. */
export declare function outgoing(given: OutgoingRequest, nodes: Dialect, inherited: HeaderList, limits: Limits, origin: string): Request;
