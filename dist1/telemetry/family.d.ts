export type Labels = Readonly<Record<string, string | number>>;
export interface Sample {
    readonly labels: Labels;
    readonly value: number;
    /** For a histogram's `_bucket`, `_sum` and `_count`. */
    readonly metricName?: string;
}
/** A metric that is read from plain numbers at each scrape. Calls only add to those numbers. */
export interface Family {
    readonly name: string;
    readonly type: "counter" | "gauge" | "histogram";
    readonly help: string;
    samples(): Sample[];
}
