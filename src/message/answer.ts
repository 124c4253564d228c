import { type Body, bodyHeaders } from "./body.js";
import { describesBytes, filterHeaders } from "./headers.js";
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
export function answerHeaders({ node, votes, size }: Answer): string[] {
  const headers: string[] = [];
  if (node !== undefined) headers.push("quorate-node", node.replace(/[^ -~]+/g, encodeURIComponent));
  if (votes !== undefined) headers.push("quorate-votes", `${votes}/${size}`);
  return headers;
}

/** Whether an answer says no more than the level that was sent before it. */
export function repeats({ response, votes }: Answer, level: Answer | undefined): boolean {
  if (!level || level.votes !== votes || level.response.status !== response.status) return false;
  return level.response.body.bytes.equals(response.body.bytes);
}

export function withResponseBody(response: Response, body: Body): Response {
  const { dialect, status, trailers } = response;
  const headers = filterHeaders(response.headers, (name) => !describesBytes(name));
  return {
    dialect,
    status,
    trailers,
    body,
    headers: dialect === "http" ? [...headers, ...bodyHeaders(body)] : headers,
  };
}
