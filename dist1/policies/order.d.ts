import { Decimal } from "../message/decimal.js";
import type { Expression } from "../message/scope.js";
import { type Value } from "../message/value.js";
/** A value's place in the one total order: numbers, then times, then other strings, then lists. */
export type Rank = {
    readonly kind: "number";
    readonly value: bigint | number | Decimal;
} | {
    readonly kind: "time";
    readonly seconds: number;
    readonly fraction: string;
} | {
    readonly kind: "string";
    readonly value: string;
} | {
    readonly kind: "list";
    readonly items: readonly Rank[];
};
/** Throws a QuorateError that names `origin` if the value has no place in the order. */
export declare function rankOf(value: Value, origin: Expression): Rank;
export declare function compareRanks(a: Rank, b: Rank): number;
