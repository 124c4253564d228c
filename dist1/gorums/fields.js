export const VARINT = 0;
export const SIZED = 2;
const FIXED_64 = 1;
const FIXED_32 = 5;
const LONGEST_VARINT = 10;
export const tagOf = (field, type) => field * 8 + type;
/**
 * Walks protobuf fields in place. Every message of a Gorums stream passes through here, and a general reader
 * would allocate for each field. Bad input sets `broken` and ends the walk.
 */
export class FieldReader {
    bytes;
    at = 0;
    end;
    broken = false;
    /** Where the field that `next` found begins, after its tag and length. It ends at `at`. */
    from = 0;
    /** That field's number, if it is a varint: exact up to 2^53, and without bit 63. */
    value = 0;
    bit63 = false;
    constructor(bytes) {
        this.bytes = bytes;
        this.end = bytes.length;
    }
    /** Moves past one field and returns its tag, or 0 if there is none. */
    next() {
        if (this.broken || this.at >= this.end)
            return 0;
        const tag = this.varint();
        const type = tag % 8;
        if (tag < 8)
            this.broken = true;
        else if (type === VARINT) {
            this.from = this.at;
            this.value = this.varint();
        }
        else if (type === SIZED)
            this.take(this.varint());
        else if (type === FIXED_64 || type === FIXED_32)
            this.take(type === FIXED_64 ? 8 : 4);
        else
            this.broken = true;
        return this.broken ? 0 : tag;
    }
    varint() {
        let value = 0;
        for (let i = 0, scale = 1; i < LONGEST_VARINT && this.at < this.end; i++, scale *= 128) {
            const byte = this.bytes[this.at++];
            const isLast = i === LONGEST_VARINT - 1;
            if (isLast && byte > 1)
                break;
            if (!isLast)
                value += (byte & 127) * scale;
            this.bit63 = isLast && byte === 1;
            if (byte < 128)
                return value;
        }
        this.broken = true;
        return 0;
    }
    take(length) {
        this.from = this.at;
        if (this.bit63 || length > this.end - this.at)
            this.broken = true;
        else
            this.at += length;
    }
    slice() {
        return this.bytes.subarray(this.from, this.at);
    }
    /** One character for each byte, as header values are held. */
    text() {
        return this.bytes.toString("latin1", this.from, this.at);
    }
}
export function varintSize(value) {
    let size = 1;
    for (let rest = value; rest >= 128; rest = Math.floor(rest / 128))
        size++;
    return size;
}
/** Returns the position after the number. */
export function writeVarint(target, position, value) {
    let at = position;
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128))
        target[at++] = (rest % 128) | 128;
    target[at] = rest;
    return at + 1;
}
/** A varint with one character for each byte. Joining such text and converting it once is cheaper than buffers. */
export function varintText(value) {
    if (value < 128)
        return String.fromCharCode(value);
    return String.fromCharCode((value % 128) | 128) + varintText(Math.floor(value / 128));
}
export const sizedText = (tag, content) => varintText(tag) + varintText(content.length) + content;
