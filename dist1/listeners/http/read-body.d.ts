import type { IncomingMessage } from "node:http";
import { QuorateError } from "../../message/error.js";
import type { Gateway } from "../../routing/gateway.js";
export declare const bodyTooLarge: ({ limits }: Gateway) => QuorateError;
/** Reads a body within the limits. `done` is not called if the caller leaves half-way. */
export declare function readBody(request: IncomingMessage, declared: number | undefined, gateway: Gateway, done: (result: Buffer | QuorateError) => void): void;
