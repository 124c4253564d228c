import type { Metadata } from "../cluster/node.js";
import { type Expression } from "../message/scope.js";
import type { Interceptor } from "./interceptor.js";
import { type ReadSecret } from "./metadata.js";
export interface MapRequestOptions {
    readonly path?: Expression;
    readonly body?: Expression;
    readonly metadata: Metadata;
}
/** Gives each node its own request. Every expression sees the request as it was before this interceptor. */
export declare function mapRequest({ path, body, metadata }: MapRequestOptions, readSecret: ReadSecret): Interceptor;
