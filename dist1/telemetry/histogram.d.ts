import type { Labels, Sample } from "./family.js";
/** One series of durations. prom-client's own hashes its labels on every observation. */
export declare class Histogram {
    #private;
    observe(ms: number): void;
    samples(name: string, labels: Labels): Sample[];
}
