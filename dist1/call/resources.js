/** What all calls of a process share: the buffer budget, and the count of work that a shutdown waits for. */
export class Resources {
    clock;
    limits;
    buffered = 0;
    droppedStragglers = 0;
    /** Oldest first. */
    #expendable = new Set();
    #work = 0;
    #onIdle = [];
    constructor(clock, limits) {
        this.clock = clock;
        this.limits = limits;
    }
    /** Whether there is room, once stragglers have been dropped to make it. */
    reserve(bytes) {
        if (bytes > this.limits.buffered)
            return false;
        if (!this.hasRoom(bytes)) {
            for (const call of this.#expendable) {
                this.droppedStragglers += call.drop();
                if (this.hasRoom(bytes))
                    break;
            }
            if (!this.hasRoom(bytes))
                return false;
        }
        this.buffered += bytes;
        return true;
    }
    hasRoom(bytes) {
        return this.buffered + bytes <= this.limits.buffered;
    }
    /** Counts bytes that are in memory already. */
    hold(bytes) {
        this.buffered += bytes;
    }
    release(bytes) {
        this.buffered -= bytes;
    }
    offer(call) {
        this.#expendable.add(call);
    }
    withdraw(call) {
        this.#expendable.delete(call);
    }
    /** Ends every request that no caller waits for. */
    dropAll() {
        for (const call of this.#expendable)
            call.drop();
    }
    beginWork() {
        this.#work++;
    }
    endWork() {
        if (--this.#work === 0 && this.#onIdle.length > 0)
            for (const wake of this.#onIdle.splice(0))
                wake();
    }
    idle() {
        return new Promise((resolve) => (this.#work === 0 ? resolve() : this.#onIdle.push(resolve)));
    }
}
