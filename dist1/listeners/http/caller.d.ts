import type { ServerResponse } from "node:http";
import type { Answer } from "../../message/answer.js";
import { QuorateError } from "../../message/error.js";
import type { HeaderList } from "../../message/headers.js";
import type { Caller, Gateway } from "../../routing/gateway.js";
/** Writes one call's answer, or its stream of levels, to an HTTP caller. */
export declare class HttpCaller implements Caller {
    #private;
    readonly timeoutMs: undefined;
    readonly controls: HeaderList;
    constructor(response: ServerResponse, controls: HeaderList, requestId: string, gateway: Gateway);
    onStream(): void;
    onLevel(answer: Answer): void;
    onEnd(result: Answer | QuorateError): void;
}
