import type { ServerInterceptingCallInterface } from "@grpc/grpc-js";
import { type Answer } from "../../message/answer.js";
import { QuorateError } from "../../message/error.js";
import type { Status } from "./catch-all.js";
/** Writes one call's levels and its end. */
export declare class Responder {
    #private;
    constructor(call: ServerInterceptingCallInterface, sendStatus: (status: Status) => void, requestId: string);
    level(answer: Answer): void;
    end(result: Answer | QuorateError, correctable: boolean): void;
}
