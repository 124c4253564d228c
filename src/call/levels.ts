import type { Answer } from "../message/answer.js";
import { identical } from "../policies/meaning.js";

/** Passes on a correctable call's best answer each time that it, or the votes behind it, change. */
export class Levels {
  readonly #emit: (answer: Answer) => void;
  #last: Answer | undefined;

  constructor(emit: (answer: Answer) => void) {
    this.#emit = emit;
  }

  offer(best: Answer | undefined): void {
    const last = this.#last;
    if (best?.outcome !== "ok" || (last && last.votes === best.votes && identical(last.response, best.response)))
      return;
    this.#last = best;
    this.#emit(best);
  }
}
