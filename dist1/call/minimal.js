import { bestFirst } from "../cluster/ranking.js";
/** Asks a call's nodes one by one, best first, as they turn out to be needed. */
export class MinimalFanOut {
    #legs;
    #unasked;
    #hedger;
    #clock;
    #halfTime;
    #stopTimer;
    constructor(legs, hedger, clock, deadline) {
        this.#legs = legs;
        this.#unasked = bestFirst(legs.map(({ node }) => node)).map((index) => legs[index]);
        this.#hedger = hedger;
        this.#clock = clock;
        this.#halfTime = (clock.now() + deadline) / 2;
        hedger.earn();
        this.#hedgeAfter(hedger.delayMs);
    }
    /** Asks nodes until good replies from those that are awaited would be enough. */
    topUp(tally) {
        while (this.#unasked.length > 0) {
            const awaited = this.#legs.filter(({ state }) => state === "open").map(({ node }) => node);
            if (tally.couldSucceedWith(awaited))
                return;
            this.#unasked.shift()?.start();
        }
    }
    stop() {
        this.#unasked.length = 0;
        this.#stopTimer?.();
    }
    #hedgeAfter(delayMs) {
        const leftMs = this.#halfTime - this.#clock.now();
        this.#stopTimer = this.#clock.after(Math.max(0, Math.min(delayMs, leftMs)), () => {
            if (leftMs <= delayMs)
                while (this.#unasked.length > 0)
                    this.#unasked.shift()?.start();
            if (this.#unasked.length === 0)
                return;
            const allowed = this.#hedger.spend();
            this.#hedgeAfter(allowed ? this.#hedger.delayMs : delayMs * 2);
            if (allowed)
                this.#unasked.shift()?.start();
        });
    }
}
