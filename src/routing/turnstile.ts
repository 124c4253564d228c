interface Waiting {
  readonly arrivedAt: number;
  readonly start: () => void;
  next?: Waiting;
}

/** Lets only so many things happen in one turn of the event loop, in their order of arrival. */
export class Turnstile {
  /** How many are waiting. */
  length = 0;
  readonly #perTurn: number;
  #passed = 0;
  #first: Waiting | undefined;
  #last: Waiting | undefined;

  constructor(perTurn: number) {
    this.#perTurn = perTurn;
  }

  /** When the one that has waited longest arrived. */
  get oldest(): number | undefined {
    return this.#first?.arrivedAt;
  }

  /** Whether one may go now. One that may not must `wait`. */
  pass(): boolean {
    return !this.#first && this.#take();
  }

  wait(arrivedAt: number, start: () => void): void {
    const waiting = { arrivedAt, start };
    if (this.#last) this.#last.next = waiting;
    else this.#first = waiting;
    this.#last = waiting;
    this.length++;
  }

  /** Nothing is scheduled until the allowance is used up, so a quiet sidecar pays only for a count. */
  #take(): boolean {
    if (this.#passed === this.#perTurn) return false;
    if (++this.#passed === this.#perTurn) setImmediate(() => this.#nextTurn());
    return true;
  }

  #nextTurn(): void {
    this.#passed = 0;
    while (this.#first && this.#take()) {
      const { start, next } = this.#first;
      this.#first = next;
      if (!next) this.#last = undefined;
      this.length--;
      start();
    }
  }
}
