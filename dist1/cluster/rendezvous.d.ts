import type { Configuration } from "./configuration.js";
/** The indexes of the `count` nodes that score highest for `key`, the best first. */
export declare function rendezvous(configuration: Configuration, key: string, count: number): number[];
