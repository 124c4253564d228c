import { Evidence } from "./evidence.js";
const FAILURES_IN_A_ROW = 5;
const FAILED_PROBES_IN_A_ROW = 2;
const FAILING_SHARE = 0.5;
/** What the pool knows of one node. */
export class Standing {
    node;
    active = false;
    /** A probe may be far cheaper than a call, so the two are never compared with each other. */
    calls = new Evidence();
    probes = new Evidence();
    /** Undefined until a probe is answered. */
    #answersRightly;
    #probed;
    constructor(node, probed) {
        this.node = node;
        this.#probed = probed;
    }
    noteProbe(result, ms) {
        this.probes.add(result === "right" ? "ok" : "failed", ms);
        if (result !== "failed")
            this.#answersRightly = result === "right";
    }
    get grade() {
        if (this.#answersRightly === false)
            return "wrong";
        if (this.#probed && !this.probes.seen)
            return "unchecked";
        if (this.#failsCalls() || this.#failsProbes() || this.node.link.state === "suspected")
            return "failing";
        return this.calls.timed || this.probes.timed ? "good" : "unmeasured";
    }
    /** Calls if there were any, since they are what the pool is for. */
    get evidence() {
        return this.calls.seen ? this.calls : this.probes;
    }
    fade(factor) {
        this.calls.fade(factor);
        this.probes.fade(factor);
    }
    /** A member has a warm cache to lose, so its first few failures are forgiven. */
    #failsCalls() {
        const { failuresInARow, failureShare, weight } = this.calls;
        if (failuresInARow >= FAILURES_IN_A_ROW)
            return true;
        return failureShare >= FAILING_SHARE && (!this.active || weight >= FAILURES_IN_A_ROW);
    }
    #failsProbes() {
        return this.probes.failuresInARow >= (this.#answersRightly ? FAILED_PROBES_IN_A_ROW : 1);
    }
}
