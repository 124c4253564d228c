import { type Figure, type Figures, median } from "./figures.js";

export interface Row {
  readonly name: string;
  readonly rounds: readonly Figures[];
}

export interface Target {
  readonly name: string;
  /** One value a round. */
  readonly values: readonly number[];
  readonly bound: "at most" | "at least";
  readonly limit: number;
}

export interface Result {
  readonly columns: readonly Figure[];
  readonly rows: readonly Row[];
  readonly targets: readonly Target[];
  /** What a script printed, in place of a table. */
  readonly text?: string;
}

/** A case that has been run. */
export interface Outcome extends Result {
  readonly name: string;
  readonly title: string;
  readonly error?: string;
}

export const valuesOf = (row: Row, figure: Figure): number[] => row.rounds.map((round) => round[figure] ?? Number.NaN);

/** Pairs each round with the same round of the other, which ran within seconds of it. */
export function paired(
  a: readonly number[],
  b: readonly number[],
  combine: (a: number, b: number) => number,
): number[] {
  return a.map((value, round) => combine(value, b[round] ?? Number.NaN));
}

/** There is no ratio to a base that is not above zero. */
export const divide = (value: number, base: number): number => (base > 0 ? value / base : Number.NaN);

export function ratios(row: Row, base: Row, figure: Figure): number[] {
  return paired(valuesOf(row, figure), valuesOf(base, figure), divide);
}

export function atMost(limit: number, name: string, values: readonly number[]): Target {
  return { name, values, bound: "at most", limit };
}

export function atLeast(limit: number, name: string, values: readonly number[]): Target {
  return { name, values, bound: "at least", limit };
}

export function isMet({ values, bound, limit }: Target): boolean {
  return bound === "at most" ? median(values) <= limit : median(values) >= limit;
}
