import { QuorateError } from "./error.js";
export const NO_HEADERS = [];
export function headerValue(headers, name) {
    for (let i = 0; i < headers.length; i += 2)
        if (headers[i] === name)
            return headers[i + 1];
    return undefined;
}
export function forEachHeader(headers, visit) {
    for (let i = 0; i < headers.length; i += 2)
        visit(headers[i], headers[i + 1]);
}
export function filterHeaders(headers, keep) {
    const kept = [];
    for (let i = 0; i < headers.length; i += 2) {
        const name = headers[i];
        if (keep(name))
            kept.push(name, headers[i + 1]);
    }
    return kept;
}
/** `later` replaces every header of the same name in `earlier`. */
export function overrideHeaders(earlier, later) {
    if (later.length === 0)
        return earlier;
    const merged = filterHeaders(earlier, (name) => headerValue(later, name) === undefined);
    for (const part of later)
        merged.push(part);
    return merged;
}
/** Repeated headers are joined with commas. */
export function headerRecord(headers) {
    const record = Object.create(null);
    forEachHeader(headers, (name, value) => {
        record[name] = name in record ? `${record[name]}, ${value}` : value;
    });
    return record;
}
/** Whether a header belongs to one hop (RFC 9110, 7.6.1) or to the sidecar, and so is never passed on. */
export function staysOnHop(name) {
    switch (name) {
        case "connection":
        case "keep-alive":
        case "proxy-connection":
        case "proxy-authenticate":
        case "proxy-authorization":
        case "te":
        case "trailer":
        case "transfer-encoding":
        case "upgrade":
        case "http2-settings":
        case "expect":
            return true;
        default:
            return name.startsWith("quorate-");
    }
}
/** Drops what stays on this hop, the headers that `Connection` lists included. */
export function endToEnd(headers) {
    const kept = [];
    let listed;
    for (let i = 0; i < headers.length; i += 2) {
        const name = headers[i];
        const value = headers[i + 1];
        if (!staysOnHop(name))
            kept.push(name, value);
        else if (name === "connection" && value !== "keep-alive") {
            listed ??= new Set();
            for (const token of value.split(","))
                listed.add(token.trim().toLowerCase());
        }
    }
    return listed ? filterHeaders(kept, (name) => !listed.has(name)) : kept;
}
/** Whether a header describes the bytes of a body, and so is wrong once the body is replaced. */
export const describesBytes = (name) => /^(content-(type|length|encoding|md5|digest|range)|repr-digest|digest|etag)$/.test(name);
/** Why a user may not set this header, if so. */
export function headerNameFault(name) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
        return `${JSON.stringify(name)} is not a valid header name`;
    return staysOnHop(name) || name === "content-length" ? `the sidecar does not pass on "${name}"` : undefined;
}
/** Turns a user's text into a header value: UTF-8, and nothing that could end the header. */
export function toHeaderValue(name, text) {
    if (/^[\t -~]*$/.test(text))
        return text;
    if (/[^\t -~\u00a0-\uffff]/.test(text)) {
        throw new QuorateError("bad_request", `the value for "${name}" holds a line break or another control character`);
    }
    return Buffer.from(text).toString("latin1");
}
/** Checks and flattens headers that a user's code gave. */
export function toHeaderList(record) {
    return Object.entries(record).flatMap(([given, value]) => {
        const name = given.toLowerCase();
        const fault = headerNameFault(name);
        if (fault)
            throw new QuorateError("bad_request", fault);
        return [name, toHeaderValue(name, String(value))];
    });
}
