import { bodyHeaders } from "./body.js";
import { describesBytes, filterHeaders } from "./headers.js";
/** `quorate-node` and `quorate-votes`. An id is percent-encoded where it is not printable ASCII. */
export function answerHeaders({ node, votes, size }) {
    const headers = [];
    if (node !== undefined)
        headers.push("quorate-node", node.replace(/[^ -~]+/g, encodeURIComponent));
    if (votes !== undefined)
        headers.push("quorate-votes", `${votes}/${size}`);
    return headers;
}
export function withResponseBody(response, body) {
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
