import { Body } from "../../message/body.js";
import { endToEnd, NO_HEADERS } from "../../message/headers.js";
export function decodeHeaders(raw) {
    const headers = [];
    for (let i = 0; i < raw.length; i += 2) {
        headers.push(raw[i].toString("latin1").toLowerCase(), raw[i + 1].toString("latin1"));
    }
    return endToEnd(headers);
}
function rawValue(raw, name) {
    for (let i = 0; i < raw.length; i += 2) {
        const candidate = raw[i];
        if (candidate.length !== name.length)
            continue;
        let at = 0;
        while (at < name.length && (candidate[at] | 0x20) === name.charCodeAt(at))
            at++;
        if (at === name.length)
            return raw[i + 1]?.toString("latin1");
    }
    return undefined;
}
/** An HTTP/1.1 response that decodes nothing until it is asked to, since only one of a call's is passed on. */
export class RawResponse {
    dialect = "http";
    status;
    trailers;
    #raw;
    #buffer;
    #limits;
    #format;
    #headers;
    #body;
    constructor(status, raw, trailers, buffer, exchange) {
        this.status = status;
        this.trailers = trailers.length > 0 ? decodeHeaders(trailers) : NO_HEADERS;
        this.#raw = raw;
        this.#buffer = buffer;
        this.#limits = exchange.limits;
        this.#format = status < 300 ? exchange.replyFormat : undefined;
    }
    get headers() {
        this.#headers ??= decodeHeaders(this.#raw);
        return this.#headers;
    }
    get body() {
        if (this.#body)
            return this.#body;
        const type = rawValue(this.#raw, "content-type");
        const encoding = rawValue(this.#raw, "content-encoding");
        this.#body = new Body(this.#buffer.bytes, this.#limits, type, encoding, this.#format);
        return this.#body;
    }
}
