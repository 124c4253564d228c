import type { Node } from "../cluster/node.js";
import type { Failure } from "../cluster/transport.js";
import { type Reply, type Response } from "../message/reply.js";
import type { MethodFormats, Request } from "../message/request.js";
import type { Scope } from "../message/scope.js";
import type { Call } from "./call.js";
/** One node's part in a call: its turn, its own request, its tries, and the checks on its reply. */
export declare class Leg {
    #private;
    readonly call: Call;
    readonly node: Node;
    readonly index: number;
    state: "unasked" | "open" | "done" | "cancelled";
    /** A streaming node's latest message is its reply while the leg is still open. */
    reply: Reply | undefined;
    startedAt: number;
    endedAt: number;
    dissented: boolean;
    constructor(call: Call, node: Node, index: number);
    /** Whether the request may have reached the node. */
    get sent(): boolean;
    /** What expressions see of this node. */
    scope(request?: Request, reply?: Response): Scope;
    formats(target: string): MethodFormats | undefined;
    start(): void;
    /** It is this leg's turn. */
    proceed(): void;
    /** `error` makes it a failure, as at the timeout, and not a mere cancellation. */
    cancel(hadTime: boolean, error?: string): void;
    reserve(bytes: number): boolean;
    onMessage(response: Response): void;
    onResponse(response: Response): void;
    onFailure({ error }: Failure): void;
}
