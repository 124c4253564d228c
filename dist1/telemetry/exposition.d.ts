import type { Family } from "./family.js";
/** The Prometheus text of these metrics and the process's own. prom-client loads at the first scrape. */
export declare function expose(families: readonly Family[]): Promise<{
    type: string;
    text: string;
}>;
