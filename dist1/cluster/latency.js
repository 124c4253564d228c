const SAMPLES = 128;
const SMOOTHING = 0.2;
/** After this long a figure no longer ranks its node, which gets another chance. */
const STALE_MS = 10_000;
/** After this long a figure is not shown either. */
const FORGOTTEN_MS = 60_000;
/** One node's recent reply times. */
export class Latency {
    #average = 0;
    #updatedAt = Number.NEGATIVE_INFINITY;
    #samples;
    #count = 0;
    record(ms, now) {
        const age = now - this.#updatedAt;
        if (age > FORGOTTEN_MS)
            this.#count = 0;
        this.#average = age > STALE_MS ? ms : this.#average + SMOOTHING * (ms - this.#average);
        this.#updatedAt = now;
        this.#samples ??= new Float32Array(SAMPLES);
        this.#samples[this.#count++ % SAMPLES] = ms;
    }
    /** A cancelled request would have taken longer than it ran, so it can only make the node look slower. */
    recordUnfinished(ms, now) {
        if (now - this.#updatedAt > STALE_MS || ms > this.#average)
            this.record(2 * Math.max(ms, this.#average), now);
    }
    /** The moving average, while it is fresh enough to rank by. */
    fresh(now) {
        return now - this.#updatedAt > STALE_MS ? undefined : this.#average;
    }
    average(now) {
        return now - this.#updatedAt > FORGOTTEN_MS ? undefined : this.#average;
    }
    percentile(share, now) {
        if (this.average(now) === undefined)
            return undefined;
        const sorted = this.#samples?.slice(0, this.#count).sort();
        return sorted?.[Math.ceil(share * sorted.length) - 1];
    }
}
