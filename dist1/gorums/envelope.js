import { NO_BYTES } from "../message/body.js";
import { FieldReader, SIZED, sizedText, tagOf, VARINT, varintSize, writeVarint } from "./fields.js";
const SEQUENCE = tagOf(1, VARINT);
const METHOD = tagOf(2, SIZED);
const STATUS = tagOf(3, SIZED);
export const ENTRY = tagOf(4, SIZED);
const PAYLOAD = tagOf(5, SIZED);
/** A number with bit 63 set takes a varint's full length. */
const REVERSE_BYTES = 10;
/** One message of a Gorums stream, as it was read. */
export class Envelope {
    /** Undefined only if the envelope is garbled before its number. Without bit 63, which is `reverse`. */
    sequence;
    /** The message belongs to a call that the server made. */
    reverse = false;
    garbled;
    /** A `google.rpc.Status`. */
    status;
    entries;
    payload = NO_BYTES;
    #bytes;
    #sequenceFrom = 0;
    #sequenceTo = 0;
    #methodFrom = 0;
    #methodTo = 0;
    /** Never throws. It finds the number of a message that was cut short, too. */
    constructor(wire, bytes) {
        this.#bytes = bytes;
        const reader = new FieldReader(bytes);
        if (wire.split) {
            const length = reader.varint();
            reader.end = Math.min(bytes.length, reader.at + length);
        }
        for (let tag = reader.next(); tag !== 0; tag = reader.next()) {
            if (tag === SEQUENCE) {
                this.sequence = reader.value;
                this.reverse = reader.bit63;
                this.#sequenceFrom = reader.from;
                this.#sequenceTo = reader.at;
            }
            else if (tag === METHOD) {
                this.#methodFrom = reader.from;
                this.#methodTo = reader.at;
            }
            else if (tag === STATUS)
                this.status = reader.at > reader.from ? reader.slice() : undefined;
            else if (tag === ENTRY) {
                this.entries ??= [];
                this.entries.push(reader.slice());
            }
            else if (tag === PAYLOAD && !wire.split)
                this.payload = reader.slice();
        }
        if (wire.split && !reader.broken) {
            reader.end = bytes.length;
            reader.take(reader.varint());
            this.payload = reader.slice();
        }
        this.garbled = reader.broken;
        if (!reader.broken)
            this.sequence ??= 0;
    }
    get method() {
        return this.#bytes.toString("latin1", this.#methodFrom, this.#methodTo);
    }
    /** The number's field exactly as it came, for a reply to repeat. */
    get sequenceText() {
        const spelled = this.#bytes.toString("latin1", this.#sequenceFrom, this.#sequenceTo);
        return spelled && String.fromCharCode(SEQUENCE) + spelled;
    }
}
export const methodText = (method) => sizedText(METHOD, method);
export const statusText = (status) => sizedText(STATUS, status);
/** What goes before a payload of this length: `fields`, after a `sequence` number unless they hold one. */
export function packHead(wire, fields, payloadLength, sequence = 0, reverse = false) {
    const numbered = sequence === 0 ? 0 : 1 + (reverse ? REVERSE_BYTES : varintSize(sequence));
    const length = numbered + fields.length;
    const head = Buffer.allocUnsafe((wire.split ? varintSize(length) : 1) + length + varintSize(payloadLength));
    let at = wire.split ? writeVarint(head, 0, length) : 0;
    if (numbered > 0) {
        head[at] = SEQUENCE;
        const end = writeVarint(head, at + 1, sequence);
        at += numbered;
        if (reverse) {
            head[end - 1] = head[end - 1] | 128;
            head.fill(128, end, at - 1)[at - 1] = 1;
        }
    }
    head.set(fields, at);
    at += fields.length;
    if (!wire.split)
        head[at++] = PAYLOAD;
    writeVarint(head, at, payloadLength);
    return head;
}
