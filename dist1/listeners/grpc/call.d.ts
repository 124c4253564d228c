import type { Answer } from "../../message/answer.js";
import { QuorateError } from "../../message/error.js";
import { type HeaderList } from "../../message/headers.js";
import type { Caller, Gateway } from "../../routing/gateway.js";
import type { Clock } from "../../support/clock.js";
import type { TokenCheck } from "../token.js";
import { type RawCall } from "./catch-all.js";
export interface CallContext {
    readonly gateway: Gateway;
    readonly clock: Clock;
    readonly checkToken: TokenCheck;
    /** Whether a schema at hand says that the method is client-streaming. */
    readonly takesStream: (path: string) => boolean;
    /** The call's stream has closed. */
    readonly onClose: () => void;
}
/** Reads one request message, and hands it to the routes when the caller has said that it is the only one. */
export declare class GrpcCall implements Caller {
    #private;
    timeoutMs: number | undefined;
    readonly controls: HeaderList;
    constructor(raw: RawCall, context: CallContext);
    start(): void;
    onLevel(answer: Answer): void;
    onEnd(result: Answer | QuorateError, correctable: boolean): void;
}
