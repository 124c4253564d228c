import { checkValue, Refusal } from "./messages.js";
/** Keeps the decision in memory only: after a restart, another round finds it again in the acceptors. */
export class Learner {
    decided;
    #waiting = new Set();
    learn(val) {
        checkValue("val", val);
        if ((this.decided ?? val) !== val)
            throw new Refusal("FAILED_PRECONDITION", "another value is decided");
        this.decided = val;
        for (const tell of this.#waiting)
            tell(val);
        this.#waiting.clear();
    }
    whenDecided(tell) {
        if (this.decided === undefined)
            this.#waiting.add(tell);
        else
            tell(this.decided);
        return () => this.#waiting.delete(tell);
    }
}
