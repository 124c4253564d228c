/** A queue in which only the head is under way. */
export class Lane {
    #queue = new Set();
    #head;
    #advancing = false;
    join(queued) {
        this.#queue.add(queued);
        this.#advance();
    }
    leave(queued) {
        this.#queue.delete(queued);
        if (this.#head !== queued)
            return;
        this.#head = undefined;
        this.#advance();
    }
    /** A loop, since a long queue of requests that fail at once would overflow the stack. */
    #advance() {
        if (this.#advancing)
            return;
        this.#advancing = true;
        while (!this.#head && this.#queue.size > 0) {
            const [next] = this.#queue;
            this.#head = next;
            next?.proceed();
        }
        this.#advancing = false;
    }
}
/** An ordered route's lane to each node. */
export class Lanes {
    #lanes = new WeakMap();
    to(link) {
        const lane = this.#lanes.get(link) ?? new Lane();
        this.#lanes.set(link, lane);
        return lane;
    }
}
