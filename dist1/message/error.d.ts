/** Each of the sidecar's own errors, with its HTTP status and gRPC code. */
export declare const ERROR_STATUS: {
    readonly no_quorum: {
        readonly http: 503;
        readonly grpc: 14;
    };
    readonly disagreement: {
        readonly http: 502;
        readonly grpc: 10;
    };
    readonly timeout: {
        readonly http: 504;
        readonly grpc: 4;
    };
    readonly no_route: {
        readonly http: 404;
        readonly grpc: 12;
    };
    readonly bad_request: {
        readonly http: 400;
        readonly grpc: 3;
    };
    readonly unauthenticated: {
        readonly http: 401;
        readonly grpc: 16;
    };
    readonly forbidden: {
        readonly http: 403;
        readonly grpc: 7;
    };
    readonly too_large: {
        readonly http: 413;
        readonly grpc: 8;
    };
    readonly overloaded: {
        readonly http: 429;
        readonly grpc: 8;
    };
    readonly stopping: {
        readonly http: 503;
        readonly grpc: 14;
    };
    readonly internal: {
        readonly http: 500;
        readonly grpc: 13;
    };
};
export type ErrorCode = keyof typeof ERROR_STATUS;
export interface NodeReport {
    readonly id: string;
    readonly outcome: "ok" | "rejected" | "failed" | "skipped" | "pending";
    readonly status?: number;
    readonly error?: string;
    readonly ms?: number;
    /** Present when the request certainly never reached the node. */
    readonly sent?: false;
}
export interface CallReport {
    readonly needed: number;
    readonly size: number;
    readonly nodes: readonly NodeReport[];
}
interface ErrorExtras {
    readonly report?: CallReport;
    readonly retryAfterMs?: number;
    readonly cause?: unknown;
}
/** The one error of the core. Its message is a sentence that a person can act on. */
export declare class QuorateError extends Error {
    readonly name = "QuorateError";
    readonly code: ErrorCode;
    /** What each node did, if the call got as far as the nodes. */
    readonly report: CallReport | undefined;
    readonly retryAfterMs: number | undefined;
    constructor(code: ErrorCode, detail: string, { report, retryAfterMs, cause }?: ErrorExtras);
}
/** What was thrown may quote a secret, so only the log gets it. */
export declare function asQuorateError(thrown: unknown, culprit: string): QuorateError;
export {};
