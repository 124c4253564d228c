import type { Node } from "../node.js";
import { Evidence } from "./evidence.js";

export type ProbeResult = "right" | "wrong" | "failed";

/** From best to worst. The last two are never active. */
export type Grade = "good" | "unmeasured" | "failing" | "unchecked" | "wrong";

const FAILURES_IN_A_ROW = 5;
const FAILED_PROBES_IN_A_ROW = 2;
const FAILING_SHARE = 0.5;

/** What the pool knows of one node. */
export class Standing {
  node: Node;
  active = false;
  /** A probe may be far cheaper than a call, so the two are never compared with each other. */
  readonly calls = new Evidence();
  readonly probes = new Evidence();
  /** Undefined until a probe is answered. */
  #answersRightly: boolean | undefined;
  readonly #probed: boolean;

  constructor(node: Node, probed: boolean) {
    this.node = node;
    this.#probed = probed;
  }

  noteProbe(result: ProbeResult, ms: number): void {
    this.probes.add(result === "right" ? "ok" : "failed", ms);
    if (result !== "failed") this.#answersRightly = result === "right";
  }

  get grade(): Grade {
    if (this.#answersRightly === false) return "wrong";
    if (this.#probed && !this.probes.seen) return "unchecked";
    if (this.#failsCalls() || this.#failsProbes() || this.node.link.state === "suspected") return "failing";
    return this.calls.timed || this.probes.timed ? "good" : "unmeasured";
  }

  /** Calls if there were any, since they are what the pool is for. */
  get evidence(): Evidence {
    return this.calls.seen ? this.calls : this.probes;
  }

  fade(factor: number): void {
    this.calls.fade(factor);
    this.probes.fade(factor);
  }

  /** A member has a warm cache to lose, so its first few failures are forgiven. */
  #failsCalls(): boolean {
    const { failuresInARow, failureShare, weight } = this.calls;
    if (failuresInARow >= FAILURES_IN_A_ROW) return true;
    return failureShare >= FAILING_SHARE && (!this.active || weight >= FAILURES_IN_A_ROW);
  }

  #failsProbes(): boolean {
    return this.probes.failuresInARow >= (this.#answersRightly ? FAILED_PROBES_IN_A_ROW : 1);
  }
}
