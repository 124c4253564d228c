import { Body } from "../../message/body.js";
import { endToEnd, forEachHeader, headerValue, NO_HEADERS } from "../../message/headers.js";
import { EventStreamReader, isEventStream } from "../http/event-stream.js";
import { ReplyBuffer } from "../http/reply-buffer.js";
import { Channel } from "./channel.js";
import { pathFault, RequestHead } from "./headers.js";
import { refuse, StreamCall } from "./stream-call.js";
const EXPECTS_BODY = new Set(["POST", "PUT", "PATCH"]);
class HttpCall extends StreamCall {
    #head;
    #buffer;
    #isHead;
    #events;
    #status = 0;
    #headers = NO_HEADERS;
    constructor(channel, address, { method, target, headers, body }, exchange) {
        const { bytes } = body;
        super(channel, bytes.length > 0 ? [bytes] : [], exchange);
        this.#buffer = new ReplyBuffer(exchange);
        this.#isHead = method === "HEAD";
        this.#head = new RequestHead(method, address.basePath + target, address.authority);
        forEachHeader(headers, (name, value) => this.#head.add(name, value));
        if (bytes.length > 0 || EXPECTS_BODY.has(method))
            this.#head.add("content-length", String(bytes.length));
    }
    head() {
        return this.#head;
    }
    onHeaders(raw) {
        // `:status` is a response's only pseudo-header, and always comes first.
        this.#status = Number(raw[1]);
        this.#headers = endToEnd(raw.slice(2));
        if (this.exchange.streams && isEventStream(this.#status, this.#headers)) {
            this.#events = new EventStreamReader(this.exchange, this.#headers);
        }
    }
    onData(chunk) {
        const failure = (this.#events ?? this.#buffer).add(chunk);
        if (failure)
            this.finish(failure);
    }
    onEnd(trailers) {
        if (this.#events) {
            this.cancel();
            this.#events.end();
            return;
        }
        const { limits, replyFormat } = this.exchange;
        const status = this.#status;
        const headers = this.#headers;
        const { bytes } = this.#buffer;
        // Node shows a reset with NO_ERROR as a clean end, so only the promised length can tell them apart.
        const promised = this.#isHead || status === 204 || status === 304 ? 0 : headerValue(headers, "content-length");
        if (bytes.length < Number(promised))
            this.finish({ error: "the reply was cut off", sent: true, fault: true });
        else {
            const body = Body.described(bytes, headers, limits, status < 300 ? replyFormat : undefined);
            this.finish({ dialect: "http", status, headers, trailers: endToEnd(trailers), body });
        }
    }
}
/** Calls a plain HTTP node over HTTP/2: with TLS by ALPN, and without it by prior knowledge. */
export function createHttp2Transport(options) {
    const channel = new Channel(options, () => options.events.onUp());
    return {
        keepsOrder: false,
        send(request, exchange) {
            const fault = pathFault(options.address, request.target);
            if (fault)
                return refuse(exchange, fault);
            const call = new HttpCall(channel, options.address, request, exchange);
            channel.acquire(call);
            return call;
        },
        connect: (done) => channel.connect(done),
        close: () => channel.close(),
    };
}
