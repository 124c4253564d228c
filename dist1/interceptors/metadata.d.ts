import type { Metadata } from "../cluster/node.js";
import { type HeaderList } from "../message/headers.js";
import type { Request } from "../message/request.js";
import type { Expression } from "../message/scope.js";
import type { NodeContext } from "./interceptor.js";
/** Gives the current text of a secret's file. */
export type ReadSecret = (path: string) => string;
export declare const expressionsIn: (metadata: Metadata) => Expression[];
/** The entries that need no call: literals and files. */
export declare function fixedHeaders(metadata: Metadata, readSecret: ReadSecret): HeaderList;
export type Stamp = (request: Request, context: NodeContext, seen?: Request) => Request;
/** Adds metadata to a request. Expressions see `seen`, if it is given. */
export declare function createStamp(metadata: Metadata, readSecret: ReadSecret): Stamp;
