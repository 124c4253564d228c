import type { Response } from "../message/reply.js";
import { type Request } from "../message/request.js";
import type { NodeFacts, Params, Scope } from "../message/scope.js";
export declare class RequestView {
    #private;
    static readonly fields: {
        method: string;
        path: string;
        params: string;
        query: string;
        headers: string;
        body: string;
    };
    constructor(request: Request, params: Params | undefined);
    get method(): string;
    get path(): string;
    get params(): Map<string, string>;
    get query(): Map<string, string>;
    get headers(): Map<string, string>;
    get body(): unknown;
}
export declare class NodeView {
    #private;
    static readonly fields: {
        id: string;
        index: string;
        address: string;
        zone: string;
        labels: string;
    };
    readonly id: string;
    readonly index: bigint;
    readonly address: string;
    readonly zone: string;
    constructor({ id, address, zone, labels }: NodeFacts, index?: number);
    get labels(): Map<string, string>;
}
export declare class ReplyView {
    #private;
    static readonly fields: {
        status: string;
        headers: string;
        body: string;
    };
    constructor(response: Response);
    get status(): bigint;
    get headers(): Map<string, string>;
    get body(): unknown;
}
export declare class ScopeView {
    #private;
    constructor(scope: Scope);
    get request(): RequestView | undefined;
    get node(): NodeView | undefined;
    get reply(): ReplyView | undefined;
    get size(): bigint;
    get item(): unknown;
    get body(): unknown;
}
