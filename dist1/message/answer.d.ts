import { type Body } from "./body.js";
import type { Response } from "./reply.js";
/** What the app gets, unless it gets a QuorateError. */
export interface Answer {
    readonly response: Response;
    readonly outcome: "ok" | "rejected";
    /** The id of the node whose reply this is; undefined for a computed answer. */
    readonly node?: string;
    /** The votes behind the answer, of `size`. Both are absent if no node voted. */
    readonly votes?: number;
    readonly size?: number;
    /** It only says that a multicast is on its way, which a Gorums caller is not told. */
    readonly oneWay?: boolean;
}
/** `quorate-node` and `quorate-votes`. An id is percent-encoded where it is not printable ASCII. */
export declare function answerHeaders({ node, votes, size }: Answer): string[];
export declare function withResponseBody(response: Response, body: Body): Response;
