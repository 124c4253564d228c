/** Lets only so many things happen in one turn of the event loop, in their order of arrival. */
export class Turnstile {
    /** How many are waiting. */
    length = 0;
    #perTurn;
    #passed = 0;
    #first;
    #last;
    constructor(perTurn) {
        this.#perTurn = perTurn;
    }
    /** When the one that has waited longest arrived. */
    get oldest() {
        return this.#first?.arrivedAt;
    }
    /** Whether one may go now. One that may not must `wait`. */
    pass() {
        return !this.#first && this.#take();
    }
    wait(arrivedAt, start) {
        const waiting = { arrivedAt, start };
        if (this.#last)
            this.#last.next = waiting;
        else
            this.#first = waiting;
        this.#last = waiting;
        this.length++;
    }
    /** Nothing is scheduled until the allowance is used up, so a quiet sidecar pays only for a count. */
    #take() {
        if (this.#passed === this.#perTurn)
            return false;
        if (++this.#passed === this.#perTurn)
            setImmediate(() => this.#nextTurn());
        return true;
    }
    #nextTurn() {
        this.#passed = 0;
        while (this.#first && this.#take()) {
            const { start, next } = this.#first;
            this.#first = next;
            if (!next)
                this.#last = undefined;
            this.length--;
            start();
        }
    }
}
