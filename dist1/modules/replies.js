import { QuorateError } from "../message/error.js";
/** The replies of one call, kept for readers that come at their own pace. */
export class Inbox {
    arrivals = [];
    /** How many more can come. */
    awaited;
    #ending;
    #sleepers = [];
    constructor(awaited) {
        this.awaited = awaited;
    }
    add(index, reply, awaited) {
        this.arrivals.push({ index, reply });
        this.expect(awaited);
    }
    expect(awaited) {
        this.awaited = awaited;
        this.#wake();
    }
    /** Makes readers that are still waiting throw, so that their `finally` blocks run. */
    end(reason) {
        this.#ending = reason;
        this.#wake();
    }
    async change() {
        if (!this.#ending)
            await new Promise((resolve) => this.#sleepers.push(resolve));
        if (this.#ending)
            throw this.#ending;
    }
    #wake() {
        for (const wake of this.#sleepers.splice(0))
            wake();
    }
}
/** A module that leaves a helper's promise unawaited must not bring the process down when it rejects. */
export function handled(promise) {
    promise.catch(() => { });
    return promise;
}
export class ReplyStream {
    #inbox;
    #keep;
    constructor(inbox, keep = () => true) {
        this.#inbox = inbox;
        this.#keep = keep;
    }
    async *[Symbol.asyncIterator]() {
        const inbox = this.#inbox;
        for (let read = 0; read < inbox.arrivals.length || inbox.awaited > 0;) {
            const arrival = inbox.arrivals[read];
            if (!arrival)
                await inbox.change();
            else {
                read++;
                if (this.#keep(arrival.reply))
                    yield arrival.reply;
            }
        }
    }
    ok() {
        return this.filter(({ outcome }) => outcome === "ok");
    }
    filter(keep) {
        return new ReplyStream(this.#inbox, (reply) => this.#keep(reply) && keep(reply));
    }
    take(count) {
        if (!Number.isInteger(count) || count < 0)
            throw new TypeError(`take() needs a whole number, not ${count}`);
        return handled(this.#gather(count));
    }
    all() {
        return handled(this.#gather(undefined));
    }
    async #gather(count) {
        const inbox = this.#inbox;
        // By node, since a streaming node's message replaces its last.
        const kept = new Map();
        for (let read = 0; kept.size !== count;) {
            const arrival = inbox.arrivals[read];
            if (arrival) {
                read++;
                if (this.#keep(arrival.reply))
                    kept.set(arrival.index, arrival.reply);
                else
                    kept.delete(arrival.index);
            }
            else if (count !== undefined && kept.size + inbox.awaited < count) {
                throw new QuorateError("no_quorum", `the policy needs ${count} suitable replies, and at most ${kept.size + inbox.awaited} can come`);
            }
            else if (inbox.awaited === 0)
                break;
            else
                await inbox.change();
        }
        return [...kept].sort(([a], [b]) => a - b).map(([, reply]) => reply);
    }
}
