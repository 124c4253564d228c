import { NO_ROOM } from "../../cluster/transport.js";
import { packHead } from "../../gorums/envelope.js";
import { sendBufferBytes } from "../../gorums/stream.js";
import { formatSize } from "../../support/units.js";
import { messageOf } from "../grpc/transport.js";
import { tooLarge } from "../http/reply-buffer.js";
import { bareResponse, fieldsOf, responseOf } from "./messages.js";
const SENT_ONE_WAY = bareResponse(0);
const GARBLED = { error: "the reply's envelope is garbled", sent: true, fault: true };
/** One request to one node. Cancelling only forgets it, as Gorums has no way to tell the node. */
export class GorumsCall {
    request;
    exchange;
    /** Whatever holds the call now: a queue or a stream. */
    holder;
    sequence = 0;
    /** Each message of a streaming method replaces the last, so only growth needs more room. */
    reserved = 0;
    constructor(request, exchange) {
        this.request = request;
        this.exchange = exchange;
    }
    cancel() {
        const { holder } = this;
        this.holder = undefined;
        holder?.forget(this);
    }
    fail(failure) {
        this.cancel();
        this.exchange.onFailure(failure);
    }
}
/** The calls that this side has open on one stream, by sequence number. */
export class OpenCalls {
    /** Called when the last open call ends. */
    onIdle;
    #wire;
    #pipe;
    #reverse;
    #calls = new Map();
    #sequence = 0;
    /** `reverse` says that this side is the stream's server. */
    constructor(wire, pipe, reverse) {
        this.#wire = wire;
        this.#pipe = pipe;
        this.#reverse = reverse;
    }
    get size() {
        return this.#calls.size;
    }
    send(call) {
        const { request, exchange } = call;
        const fields = fieldsOf(request);
        if (!Buffer.isBuffer(fields))
            return void call.fail(fields);
        const payload = messageOf(request);
        if (!Buffer.isBuffer(payload))
            return void call.fail(payload);
        const { backlog } = this.#pipe;
        const room = sendBufferBytes(exchange.limits.body);
        if (backlog > 0 && backlog + payload.length > room) {
            return void call.fail({ error: `the send buffer (${formatSize(room)}) is full`, sent: false, fault: false });
        }
        call.sequence = ++this.#sequence;
        call.holder = this;
        this.#calls.set(call.sequence, call);
        const head = packHead(this.#wire, fields, payload.length, call.sequence, this.#reverse);
        this.#pipe.write(head, payload, exchange.oneWay ? () => this.#flushed(call) : undefined);
        if (call.holder)
            exchange.onSent();
    }
    /** A reply that nobody waits for is dropped. `oversize` says that only its beginning was kept. */
    receive(envelope, oversize) {
        const call = this.#calls.get(envelope.sequence ?? 0);
        if (!call)
            return;
        const { exchange } = call;
        const { length } = envelope.payload;
        if (oversize || length > exchange.limits.body)
            return void call.fail(tooLarge(exchange));
        const response = responseOf(this.#wire, envelope, exchange);
        if (!response)
            return void call.fail(GARBLED);
        if (length > call.reserved) {
            const granted = exchange.reserve(length - call.reserved);
            // Making room may have dropped this very call.
            if (!call.holder)
                return;
            if (!granted)
                return void call.fail(NO_ROOM);
            call.reserved = length;
        }
        if (exchange.streams && response.status === 0)
            return void exchange.onMessage(response);
        call.cancel();
        exchange.onResponse(response);
    }
    forget(call) {
        this.#calls.delete(call.sequence);
        if (this.#calls.size === 0)
            this.onIdle?.();
    }
    /** The stream broke. Its calls are not sent again. */
    failAll(failure) {
        for (const call of this.#calls.values())
            call.fail(failure);
    }
    #flushed(call) {
        if (!call.holder)
            return;
        call.cancel();
        call.exchange.onResponse(SENT_ONE_WAY);
    }
}
