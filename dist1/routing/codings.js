import { headerValue, overrideHeaders } from "../message/headers.js";
const READABLE = /^\s*(?:(?:x-)?gzip|deflate|br|identity)\s*(?:;|$)/i;
/** Keeps nodes from choosing a compression, such as zstd, that the caller can read and the sidecar cannot. */
export function withReadableCodings(request) {
    const offered = headerValue(request.headers, "accept-encoding")?.split(",");
    const readable = offered?.filter((coding) => READABLE.test(coding));
    if (readable?.length === offered?.length)
        return request;
    const value = readable?.join(",").trim() || "identity";
    return { ...request, headers: overrideHeaders(request.headers, ["accept-encoding", value]) };
}
