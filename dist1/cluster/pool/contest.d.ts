import type { Standing } from "./standing.js";
/** Whether more evidence might let the candidate replace the member. */
export declare function mightBeat(candidate: Standing, member: Standing): boolean;
/** Probes can decide too, unless calls speak against them. */
export declare function beats(candidate: Standing, member: Standing): boolean;
/** The `count` items with the lowest rank, in order; the earlier wins a tie. Cheaper than a sort when they are few. */
export declare function lowest<T>(items: Iterable<T>, count: number, rankOf: (item: T) => number): T[];
