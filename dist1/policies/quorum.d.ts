import type { Configuration } from "../cluster/configuration.js";
export type Quorum = "majority" | "all" | number | {
    readonly percent: number;
} | {
    readonly byzantine: number;
} | {
    readonly zones: "majority" | "all" | number;
};
/** The part of a Configuration that a quorum depends on. */
export interface Electorate extends Pick<Configuration, "missing" | "votes" | "zones"> {
    readonly nodes: readonly Voter[];
}
export interface Voter {
    readonly weight: number;
    readonly zone: string | undefined;
}
/** A running count of some nodes. */
export declare class Votes {
    weight: number;
    /** Nodes in each zone, if the quorum is of zones. */
    readonly zones: Map<string | undefined, number> | undefined;
    constructor(byZone: boolean);
    add({ weight, zone }: Voter, sign?: 1 | -1): void;
}
/** A quorum, worked out for one Configuration. */
export interface Rule {
    readonly unit: "vote" | "zone";
    /** In `unit`s, as is `size`. */
    readonly needed: number;
    readonly size: number;
    count(voters?: readonly Voter[]): Votes;
    /** Whether these votes, with `more` if given, are a quorum. */
    holds(votes: Votes, more?: Votes): boolean;
    /** How many of these votes can be lost at worst with a quorum left. Negative if they are no quorum. */
    margin(votes: Votes): number;
}
export declare const isZoned: (quorum: Quorum) => quorum is Extract<Quorum, {
    zones: unknown;
}>;
export declare function ruleFor(quorum: Quorum, electorate: Electorate): Rule;
