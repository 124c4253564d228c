import type { Link } from "../cluster/link.js";

export interface Queued {
  proceed(): void;
}

/** A queue in which only the head is under way. */
export class Lane {
  readonly #queue = new Set<Queued>();
  #head: Queued | undefined;
  #advancing = false;

  join(queued: Queued): void {
    this.#queue.add(queued);
    this.#advance();
  }

  leave(queued: Queued): void {
    this.#queue.delete(queued);
    if (this.#head !== queued) return;
    this.#head = undefined;
    this.#advance();
  }

  /** A loop, since a long queue of requests that fail at once would overflow the stack. */
  #advance(): void {
    if (this.#advancing) return;
    this.#advancing = true;
    while (!this.#head && this.#queue.size > 0) {
      const [next] = this.#queue;
      this.#head = next;
      next?.proceed();
    }
    this.#advancing = false;
  }
}

/** An ordered route's lane to each node. */
export class Lanes {
  readonly #lanes = new WeakMap<Link, Lane>();

  to(link: Link): Lane {
    const lane = this.#lanes.get(link) ?? new Lane();
    this.#lanes.set(link, lane);
    return lane;
  }
}
