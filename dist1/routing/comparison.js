import { QuorateError } from "../message/error.js";
import { identical, meaningOf } from "../policies/meaning.js";
/** Waits for a call and its mirrored copy, and says how they compare. */
export class Comparison {
    #ignore;
    #report;
    #sides = {};
    constructor(ignore, report) {
        this.#ignore = ignore;
        this.#report = report;
    }
    set(side, result) {
        this.#sides[side] = result;
        if ("original" in this.#sides && "copy" in this.#sides)
            this.#report(this.#compare());
    }
    #compare() {
        const { original, copy } = this.#sides;
        const ignore = this.#ignore;
        if (!copy || copy instanceof QuorateError)
            return "failed";
        if (!ignore || !original || original instanceof QuorateError)
            return "uncompared";
        const [a, b] = [original.response, copy.response];
        return identical(a, b) || meaningOf(a, ignore) === meaningOf(b, ignore) ? "same" : "different";
    }
}
