import { NO_ROOM } from "../../cluster/transport.js";
import { NO_BYTES } from "../../message/body.js";
import { Chunks } from "../../support/chunks.js";
import { formatSize } from "../../support/units.js";
export const tooLarge = ({ limits }) => ({
    error: `the reply is larger than limits.body (${formatSize(limits.body)})`,
    sent: true,
    fault: false,
});
/** Gathers one reply's bytes, within the limits. */
export class ReplyBuffer {
    #exchange;
    #first = NO_BYTES;
    #chunks;
    #length = 0;
    constructor(exchange) {
        this.#exchange = exchange;
    }
    add(chunk) {
        if (this.#length + chunk.length > this.#exchange.limits.body)
            return tooLarge(this.#exchange);
        if (!this.#exchange.reserve(chunk.length))
            return NO_ROOM;
        if (this.#length === 0)
            this.#first = chunk;
        else {
            if (!this.#chunks) {
                this.#chunks = new Chunks();
                this.#chunks.add(this.#first);
            }
            this.#chunks.add(chunk);
        }
        this.#length += chunk.length;
        return undefined;
    }
    /** Joined only on demand, since most replies are never looked at. */
    get bytes() {
        if (this.#chunks)
            this.#first = this.#chunks.take();
        this.#chunks = undefined;
        return this.#first;
    }
}
