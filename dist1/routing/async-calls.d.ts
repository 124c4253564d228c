import type { Resources } from "../call/resources.js";
import type { Answer } from "../message/answer.js";
import type { Translation } from "../message/bridge.js";
import { QuorateError } from "../message/error.js";
import type { Dialect } from "../message/request.js";
import type { Caller, OpenCall } from "./gateway.js";
export declare const CALLS_PATH = "/_quorate/calls/";
export declare const ENDED: OpenCall;
export declare function accepted(id: string, dialect: Dialect): Answer;
/** Calls whose answers are fetched later. A kept answer is never evicted: new calls are refused instead. */
export declare class AsyncCalls {
    #private;
    constructor(resources: Resources);
    /** Gives the new call's id. */
    open(): string | QuorateError;
    forget(id: string): void;
    complete(id: string, given: Answer | QuorateError, schema: Translation | undefined): void;
    /** Gives the caller the answer, or else 202 after `waitMs`. */
    fetch(id: string, waitMs: number, dialect: Dialect, caller: Caller): OpenCall;
    close(): void;
}
