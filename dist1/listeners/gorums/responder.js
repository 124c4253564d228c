import { isWireString } from "../../gorums/entries.js";
import { methodText, packHead } from "../../gorums/envelope.js";
import { sendBufferBytes } from "../../gorums/stream.js";
import { NO_BYTES } from "../../message/body.js";
import { QuorateError } from "../../message/error.js";
import { NO_HEADERS } from "../../message/headers.js";
import { answerFields, errorFields, readRequest, tooLarge } from "./messages.js";
/** Room past the send buffer for the errors that say it is full. */
const ERROR_ROOM = 2 ** 20;
const NO_ROOM = new QuorateError("overloaded", "the call was made, but there is no room for its answer; read the stream faster or raise limits.buffered");
/** Hands the requests of one Gorums stream to the routes, and writes their answers back. */
export class GatewayResponder {
    #gateway;
    #wire;
    #pipe;
    #metadata;
    #open = new Set();
    #onIdle;
    /** Bytes of answers that are reserved until they have left. */
    #held = 0;
    #closed = false;
    constructor(gateway, wire, pipe, streamMetadata = NO_HEADERS) {
        this.#gateway = gateway;
        this.#wire = wire;
        this.#pipe = pipe;
        this.#metadata = streamMetadata;
    }
    receive(envelope, oversize) {
        if (this.#closed)
            return;
        const { limits } = this.#gateway;
        const incoming = oversize ? tooLarge(limits) : readRequest(envelope, this.#metadata, limits);
        // Gorums finds a reply's call by its number, and its type by its method.
        const { sequenceText, method } = envelope;
        const address = sequenceText + methodText(isWireString(method) ? method : "");
        if (!(incoming instanceof QuorateError))
            return void this.#serve(incoming, address);
        this.#gateway.refused(incoming);
        if (envelope.sequence === undefined)
            this.#pipe.cut(incoming.message);
        else
            this.#refuse(address + errorFields(incoming));
    }
    whenIdle(done) {
        if (this.#open.size === 0)
            done();
        else
            this.#onIdle = done;
    }
    close() {
        if (this.#closed)
            return;
        this.#closed = true;
        this.#gateway.release(this.#held);
        for (const { call } of this.#open)
            call?.hangUp();
        this.#open.clear();
    }
    #serve({ request, controls, requestId }, address) {
        const slot = {};
        let sentLevel;
        this.#open.add(slot);
        slot.call = this.#gateway.handle(request, {
            timeoutMs: undefined,
            controls,
            onLevel: (answer) => {
                // A level that there is no room for is skipped, since a later one replaces it anyway.
                if (this.#answer(address, answer, requestId))
                    sentLevel = answer;
            },
            onEnd: (result) => {
                if (result instanceof QuorateError)
                    this.#refuse(address + errorFields(result, requestId));
                else if (!result.oneWay && !repeats(result, sentLevel) && !this.#answer(address, result, requestId)) {
                    this.#refuse(address + errorFields(NO_ROOM, requestId));
                }
                this.#open.delete(slot);
                if (this.#open.size === 0)
                    this.#onIdle?.();
            },
        });
    }
    /** False if there is no room. */
    #answer(address, answer, requestId) {
        const gateway = this.#gateway;
        const payload = answer.response.status === 0 ? answer.response.body.plain : NO_BYTES;
        const head = this.#head(address + answerFields(answer, requestId), payload);
        const bytes = head.length + payload.length;
        const full = this.#pipe.backlog + payload.length > sendBufferBytes(gateway.limits.body);
        if (this.#closed || full || !gateway.reserve(bytes))
            return false;
        this.#held += bytes;
        this.#pipe.write(head, payload, () => {
            if (this.#closed)
                return;
            this.#held -= bytes;
            gateway.release(bytes);
        });
        return true;
    }
    #refuse(fields) {
        if (this.#closed)
            return;
        if (this.#pipe.backlog > sendBufferBytes(this.#gateway.limits.body) + ERROR_ROOM) {
            this.#pipe.cut("the other side keeps sending requests and does not read the answers");
        }
        else
            this.#pipe.write(this.#head(fields, NO_BYTES), NO_BYTES);
    }
    #head(fields, payload) {
        return packHead(this.#wire, Buffer.from(fields, "latin1"), payload.length);
    }
}
/** A stream has no end marker, so a last answer that says nothing new would only count twice. */
function repeats({ response, votes }, level) {
    if (!level || level.votes !== votes || level.response.status !== response.status)
        return false;
    return level.response.body.bytes.equals(response.body.bytes);
}
