import { type AcceptorState, checkValue, Refusal, type Round, type Vote } from "./messages.js";

export const BLANK: AcceptorState = { rnd: 0, vrnd: 0, vval: "" };

export class Acceptor {
  #state: AcceptorState;
  readonly #save: (state: AcceptorState) => void;

  /** `save` returns once the state is durable. It is synchronous, so no message is handled in between. */
  constructor(state: AcceptorState, save: (state: AcceptorState) => void) {
    this.#state = state;
    this.#save = save;
  }

  get rnd(): number {
    return this.#state.rnd;
  }

  /** A round is promised only once, so a proposer that restarts cannot win it again for another value. */
  prepare({ rnd }: Round): AcceptorState {
    if (rnd <= this.rnd) throw this.#stale(rnd);
    this.#become({ ...this.#state, rnd });
    return this.#state;
  }

  accept({ rnd, val }: Vote): Vote {
    checkValue("val", val);
    if (rnd === 0 || rnd < this.rnd) throw this.#stale(rnd);
    if (rnd === this.#state.vrnd && val !== this.#state.vval) {
      throw new Refusal("FAILED_PRECONDITION", `another value was accepted in round ${rnd}`);
    }
    this.#become({ rnd, vrnd: rnd, vval: val });
    return { rnd, val };
  }

  #become(state: AcceptorState): void {
    this.#save(state);
    this.#state = state;
  }

  #stale(rnd: number): Refusal {
    return new Refusal("FAILED_PRECONDITION", `round ${rnd} is stale; use one above ${this.rnd}`);
  }
}
