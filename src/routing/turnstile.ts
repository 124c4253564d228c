import { Queue } from "../support/queue.js";

/** Lets only so many things happen in one turn of the event loop, in their order of arrival. */
export class Turnstile {
  readonly #perTurn: number;
  readonly #waiting = new Queue<{ readonly arrivedAt: number; readonly start: () => void }>();
  #passed = 0;

  constructor(perTurn: number) {
    this.#perTurn = perTurn;
  }

  /** How many are waiting. */
  get length(): number {
    return this.#waiting.length;
  }

  /** When the one that has waited longest arrived. */
  get oldest(): number | undefined {
    return this.#waiting.first?.item.arrivedAt;
  }

  /** Whether one may go now. One that may not must `wait`. */
  pass(): boolean {
    return this.length === 0 && this.#take();
  }

  wait(arrivedAt: number, start: () => void): void {
    this.#waiting.add({ arrivedAt, start });
  }

  /** Nothing is scheduled until the allowance is used up, so a quiet sidecar pays only for a count. */
  #take(): boolean {
    if (this.#passed === this.#perTurn) return false;
    if (++this.#passed === this.#perTurn) setImmediate(() => this.#nextTurn());
    return true;
  }

  #nextTurn(): void {
    this.#passed = 0;
    while (this.length > 0 && this.#take()) this.#waiting.shift()?.start();
  }
}
