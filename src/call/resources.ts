import type { Limits } from "../message/limits.js";
import type { Clock } from "../support/clock.js";

export interface Expendable {
  /** Gives up its requests and frees its bytes. Returns how many requests that was. */
  drop(): number;
}

/** What all calls of a process share: the buffer budget, and the count of work that a shutdown waits for. */
export class Resources {
  readonly clock: Clock;
  limits: Limits;
  buffered = 0;
  droppedStragglers = 0;
  /** Oldest first. */
  readonly #expendable = new Set<Expendable>();
  #work = 0;
  readonly #onIdle: (() => void)[] = [];

  constructor(clock: Clock, limits: Limits) {
    this.clock = clock;
    this.limits = limits;
  }

  /** Whether there is room, once stragglers have been dropped to make it. */
  reserve(bytes: number): boolean {
    if (bytes > this.limits.buffered) return false;
    if (!this.hasRoom(bytes)) {
      for (const call of this.#expendable) {
        this.droppedStragglers += call.drop();
        if (this.hasRoom(bytes)) break;
      }
      if (!this.hasRoom(bytes)) return false;
    }
    this.buffered += bytes;
    return true;
  }

  hasRoom(bytes: number): boolean {
    return this.buffered + bytes <= this.limits.buffered;
  }

  /** Counts bytes that are in memory already. */
  hold(bytes: number): void {
    this.buffered += bytes;
  }

  release(bytes: number): void {
    this.buffered -= bytes;
  }

  offer(call: Expendable): void {
    this.#expendable.add(call);
  }

  withdraw(call: Expendable): void {
    this.#expendable.delete(call);
  }

  /** Ends every request that no caller waits for. */
  dropAll(): void {
    for (const call of this.#expendable) call.drop();
  }

  beginWork(): void {
    this.#work++;
  }

  endWork(): void {
    if (--this.#work === 0 && this.#onIdle.length > 0) for (const wake of this.#onIdle.splice(0)) wake();
  }

  idle(): Promise<void> {
    return new Promise((resolve) => (this.#work === 0 ? resolve() : this.#onIdle.push(resolve)));
  }
}
