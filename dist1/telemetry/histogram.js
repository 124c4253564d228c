const BOUNDS_MS = [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000];
/** One series of durations. prom-client's own hashes its labels on every observation. */
export class Histogram {
    #counts = new Float64Array(BOUNDS_MS.length + 1);
    #sumMs = 0;
    observe(ms) {
        let bucket = 0;
        while (bucket < BOUNDS_MS.length && ms > BOUNDS_MS[bucket])
            bucket++;
        this.#counts[bucket]++;
        this.#sumMs += ms;
    }
    samples(name, labels) {
        let total = 0;
        const buckets = Array.from(this.#counts, (count, bucket) => {
            const bound = BOUNDS_MS[bucket];
            total += count;
            return {
                metricName: `${name}_bucket`,
                labels: { ...labels, le: bound === undefined ? "+Inf" : bound / 1000 },
                value: total,
            };
        });
        return [
            ...buckets,
            { metricName: `${name}_sum`, labels, value: this.#sumMs / 1000 },
            { metricName: `${name}_count`, labels, value: total },
        ];
    }
}
