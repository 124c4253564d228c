import { type Exchange, type Failure } from "../cluster/transport.js";
import type { Format } from "../message/body.js";
import type { Limits } from "../message/limits.js";
import type { Response } from "../message/reply.js";
import type { Request } from "../message/request.js";
import type { Leg } from "./leg.js";
/** One try at one node: it talks to the transport, and tells the node's link what it learns. */
export declare class Attempt implements Exchange {
    #private;
    readonly readOnly: boolean;
    readonly deadline: number;
    readonly limits: Limits;
    readonly replyFormat: Format | undefined;
    readonly oneWay: boolean;
    readonly streams: boolean;
    /** How long the node took. */
    ms: number;
    sent: boolean;
    constructor(leg: Leg, replyFormat: Format | undefined);
    send(request: Request): void;
    /** `hadTime` says that the node was given all the time that its route allows. */
    cancel(hadTime: boolean): void;
    reserve(bytes: number): boolean;
    onSent(): void;
    onMessage(response: Response): void;
    onResponse(response: Response): void;
    onFailure(failure: Failure): void;
}
