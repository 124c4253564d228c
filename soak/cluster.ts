import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Dice, pick } from "./dice.js";
import type { Protocol } from "./messages.js";
import { FAULTS, Replica } from "./replica.js";
import { replaceFile } from "./subject.js";
import type { Traffic } from "./traffic.js";
import type { Verdict } from "./verdict.js";

/** Long enough for the node to be suspected, and for its backlog to fill. */
const LONG_FAULT_MS = 6000;
const RECOVERY_MS = 30_000;

/** One upstream: three members and a spare, of which at most one has a fault at any time. */
export class Cluster {
  readonly #file: string;
  readonly #dice: Dice;
  readonly #verdict: Verdict;
  /** The last is the spare. */
  readonly #replicas: Replica[];
  #episodes = 0;
  #joined = 0;
  readonly #ids = new Map<Replica, string>();

  constructor(protocol: Protocol, folder: string, calls: number, dice: Dice, verdict: Verdict) {
    this.#file = join(folder, `${protocol}.json`);
    this.#dice = dice;
    this.#verdict = verdict;
    this.#replicas = [1, 2, 3, 4].map((n) => new Replica(`${protocol}-${n}`, protocol, calls, verdict));
  }

  async start(): Promise<void> {
    for (const replica of this.#replicas) await replica.start();
    this.#publish();
  }

  /** Goes through the faults in turn, on members picked by the dice, for as long as there is traffic. */
  async torment(traffic: Traffic): Promise<void> {
    while (traffic.running) {
      const victim = pick(this.#dice, this.#replicas.slice(0, 3));
      const fault = FAULTS[this.#episodes++ % FAULTS.length] ?? "killed";
      victim.suffer(fault);
      this.#verdict.count(`faults: ${fault}`);
      if (this.#dice(2) === 0) this.#replaceOneBut(victim);
      await sleep(this.#dice(20) === 0 ? LONG_FAULT_MS : 50 + this.#dice(600));
      await victim.heal();
      await this.#recovery(victim, traffic);
    }
  }

  stop(): void {
    for (const replica of this.#replicas) replica.stop();
  }

  /** A call that met this fault must be over before the next begins, or its quorum would not be healthy. */
  async #recovery(victim: Replica, traffic: Traffic): Promise<void> {
    const healedAt = traffic.started;
    const deadline = performance.now() + RECOVERY_MS;
    while (traffic.running && victim.latest <= healedAt) {
      if (performance.now() > deadline) return this.#verdict.object(`${victim.id} was not used again once it was well`);
      await sleep(10);
    }
    await traffic.turnOver();
  }

  #replaceOneBut(victim: Replica): void {
    const leaver = pick(
      this.#dice,
      this.#replicas.slice(0, 3).filter((replica) => replica !== victim),
    );
    this.#replicas.push(...this.#replicas.splice(this.#replicas.indexOf(leaver), 1));
    this.#ids.delete(leaver);
    this.#verdict.count("members replaced");
    this.#publish();
  }

  /** A replica joins under a new id each time, so that whatever is kept for a node that left adds up. */
  #publish(): void {
    const members = this.#replicas.slice(0, 3).map((replica) => {
      if (!this.#ids.has(replica)) this.#ids.set(replica, `n${++this.#joined}`);
      return { id: this.#ids.get(replica), address: `127.0.0.1:${replica.port}` };
    });
    replaceFile(this.#file, members);
  }
}
