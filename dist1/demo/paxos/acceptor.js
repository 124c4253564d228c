import { checkValue, Refusal } from "./messages.js";
export const BLANK = { rnd: 0, vrnd: 0, vval: "" };
export class Acceptor {
    #state;
    #save;
    /** `save` returns once the state is durable. It is synchronous, so no message is handled in between. */
    constructor(state, save) {
        this.#state = state;
        this.#save = save;
    }
    get rnd() {
        return this.#state.rnd;
    }
    /** A round is promised only once, so a proposer that restarts cannot win it again for another value. */
    prepare({ rnd }) {
        if (rnd <= this.rnd)
            throw this.#stale(rnd);
        this.#become({ ...this.#state, rnd });
        return this.#state;
    }
    accept({ rnd, val }) {
        checkValue("val", val);
        if (rnd === 0 || rnd < this.rnd)
            throw this.#stale(rnd);
        if (rnd === this.#state.vrnd && val !== this.#state.vval) {
            throw new Refusal("FAILED_PRECONDITION", `another value was accepted in round ${rnd}`);
        }
        this.#become({ rnd, vrnd: rnd, vval: val });
        return { rnd, val };
    }
    #become(state) {
        this.#save(state);
        this.#state = state;
    }
    #stale(rnd) {
        return new Refusal("FAILED_PRECONDITION", `round ${rnd} is stale; use one above ${this.rnd}`);
    }
}
