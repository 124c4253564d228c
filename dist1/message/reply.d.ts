import { Body } from "./body.js";
import { type HeaderList } from "./headers.js";
import type { Dialect } from "./request.js";
export type Outcome = "ok" | "rejected" | "failed" | "skipped";
/** A status with what came with it: one node's, or a computed one. Parts may be getters, decoded on first use. */
export interface Response {
    readonly dialect: Dialect;
    /** An HTTP status or a gRPC code. */
    readonly status: number;
    /** End-to-end headers or leading metadata, without `quorate-*`. */
    readonly headers: HeaderList;
    /** For gRPC these include `grpc-message` (percent-encoded) and `grpc-status-details-bin`. */
    readonly trailers: HeaderList;
    readonly body: Body;
}
/** What came of one node's request. */
export type Reply = Voiced | Silent;
/** The node answered, and the answer counts. */
export interface Voiced {
    readonly outcome: "ok" | "rejected";
    readonly response: Response;
}
export interface Silent {
    readonly outcome: "failed" | "skipped";
    readonly response?: Response;
    readonly error?: string;
    /** False if the request certainly never reached the node. */
    readonly sent: boolean;
}
export declare const isVoiced: (reply: Reply) => reply is Voiced;
export declare const failed: (error: string, sent: boolean, response?: Response) => Silent;
export declare const SKIPPED: Silent;
export declare const GRPC_CODES: readonly string[];
export declare const describeStatus: ({ dialect, status }: Response) => string;
export declare function classify(response: Response, readOnly: boolean): Reply;
export declare const isMissing: ({ dialect, status }: Response) => boolean;
/** Whether the status says that the node itself is in trouble, whatever it was asked. */
export declare const isUnavailable: ({ dialect, status }: Response) => boolean;
/** A response that the sidecar made itself. Listeners and bridges put it in the caller's dialect. */
export declare function madeResponse(status: number, body?: Body, headers?: HeaderList): Response;
