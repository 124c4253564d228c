import type { Format } from "../message/body.js";
import type { Limits } from "../message/limits.js";
import type { Response } from "../message/reply.js";
import type { Request } from "../message/request.js";
import type { Stop } from "../support/clock.js";
import type { Link } from "./link.js";
import { type Failure } from "./transport.js";
export interface AskOptions {
    readonly timeoutMs: number;
    readonly limits: Limits;
    readonly replyFormat?: Format;
}
/**
 * Sends one read of the sidecar's own (a health check, a probe, reflection) outside any call. What it says of
 * the node's health is for the caller to judge. `done` is called once, unless the request is stopped first.
 */
export declare function ask(link: Link, request: Request, { timeoutMs, limits, replyFormat }: AskOptions, done: (result: Response | Failure, ms: number) => void): Stop;
export declare const isFailure: (result: Response | Failure) => result is Failure;
