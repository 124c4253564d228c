import { identical } from "../policies/meaning.js";
/** Passes on a correctable call's best answer each time that it, or the votes behind it, change. */
export class Levels {
    #emit;
    #last;
    constructor(emit) {
        this.#emit = emit;
    }
    offer(best) {
        const last = this.#last;
        if (best?.outcome !== "ok" || (last && last.votes === best.votes && identical(last.response, best.response)))
            return;
        this.#last = best;
        this.#emit(best);
    }
}
