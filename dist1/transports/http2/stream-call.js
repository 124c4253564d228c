import { isFailure } from "../../cluster/ask.js";
import { NOTHING_TO_CANCEL } from "../../cluster/transport.js";
import { NO_HEADERS } from "../../message/headers.js";
import { causeOf } from "../../support/causes.js";
import { formatSize } from "../../support/units.js";
/** A node that refuses a request this often is not just restarting. */
const MOST_MOVES = 5;
export function refuse(exchange, failure) {
    exchange.onFailure(failure);
    return NOTHING_TO_CANCEL;
}
/** One request on a stream of its own. A subclass reads the reply, and calls `finish` once it knows the result. */
export class StreamCall {
    exchange;
    done = false;
    #channel;
    #chunks;
    #connection;
    #stream;
    #trailers = NO_HEADERS;
    #answered = false;
    #mayHaveArrived = false;
    #moves = 0;
    constructor(channel, chunks, exchange) {
        this.#channel = channel;
        this.#chunks = chunks;
        this.exchange = exchange;
    }
    start(connection) {
        const stream = this.#open(connection);
        if (!stream)
            return;
        this.#connection = connection;
        this.#stream = stream;
        const onResponse = (_parsed, _flags, raw = NO_HEADERS) => {
            connection.keepalive.heard();
            this.#answered = true;
            if (!this.done)
                this.onHeaders(raw);
        };
        const onTrailers = (_parsed, _flags, raw = NO_HEADERS) => {
            this.#trailers = raw;
        };
        stream.on("response", onResponse).on("trailers", onTrailers);
        stream.on("data", (chunk) => {
            connection.keepalive.heard();
            if (!this.done)
                this.onData(chunk);
        });
        stream.on("end", () => {
            // Node also ends a stream that was reset or lost, and then the reply may be cut short.
            const whole = this.#trailers !== NO_HEADERS || (this.#answered && !stream.destroyed && !stream.rstCode);
            if (this.done || !whole)
                return;
            if (stream.writableLength === 0) {
                this.#stream = undefined;
                connection.release(stream);
            }
            this.onEnd(this.#trailers);
        });
        this.#write(stream);
        this.exchange.onSent();
    }
    unreachable(failure) {
        this.finish(this.#mayHaveArrived ? { ...failure, sent: true } : failure);
    }
    cancel() {
        if (this.done)
            return;
        this.done = true;
        if (this.#stream)
            this.#connection?.cancel(this.#stream);
        else
            this.#channel.withdraw(this);
    }
    finish(result) {
        if (this.done)
            return;
        this.cancel();
        if (isFailure(result))
            this.exchange.onFailure(result);
        else
            this.exchange.onResponse(result);
    }
    #open(connection) {
        const { fields, size } = this.head();
        let error;
        if (size > connection.headerRoom) {
            error = `the headers are larger than the ${formatSize(connection.headerRoom)} that the node takes`;
        }
        else {
            try {
                return connection.open(fields, this.#chunks.length === 0, (cause) => this.#onBroken(connection, cause));
            }
            catch (thrown) {
                error = `the headers cannot be sent over HTTP/2: ${causeOf(thrown)}`;
            }
        }
        this.unreachable({ error, sent: false, fault: false });
        return undefined;
    }
    #write(stream) {
        const chunks = this.#chunks;
        if (chunks.length > 1) {
            stream.cork();
            for (const chunk of chunks)
                stream.write(chunk);
            stream.end();
        }
        else if (chunks.length === 1)
            stream.end(chunks[0]);
    }
    #onBroken(connection, error) {
        const stream = this.#stream;
        this.#stream = undefined;
        if (this.done || !stream)
            return;
        const refused = !this.#answered && connection.refused(stream);
        // The node may have closed an idle connection just as it was used, which must not fail a read.
        const repeatable = !this.#answered && connection.lost && this.exchange.readOnly && !this.#mayHaveArrived;
        if (!refused)
            this.#mayHaveArrived = true;
        if ((refused || repeatable) && this.#moves++ < MOST_MOVES)
            this.#channel.acquire(this);
        else
            this.unreachable({ error: refused ? "the node keeps refusing the stream" : error, sent: false, fault: true });
    }
}
