export interface Round {
    readonly rnd: number;
}
export interface Vote extends Round {
    readonly val: string;
}
/** All that an acceptor knows, which is also what it promises. */
export interface AcceptorState extends Round {
    readonly vrnd: number;
    readonly vval: string;
}
/** The service as a proposer calls it: each method is a quorum call, and rejects if there is no quorum. */
export interface Quorum {
    Ping(request: object): Promise<Round>;
    Prepare(request: Round): Promise<AcceptorState>;
    Accept(request: Vote): Promise<Vote>;
    Commit(request: Vote): Promise<object>;
}
/** A replica's no, by the name of its gRPC status. */
export declare class Refusal extends Error {
    readonly status: "INVALID_ARGUMENT" | "FAILED_PRECONDITION";
    constructor(status: Refusal["status"], message: string);
}
/** A field that was left out reads as empty, and a slip like that must not be decided for ever. */
export declare function checkValue(field: string, value: string): void;
