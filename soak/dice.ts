import { createHash } from "node:crypto";

/** Gives a whole number below `sides`. */
export type Dice = (sides: number) => number;

/** Each purpose has dice of its own, so that its throws do not depend on the timing of the others. */
export function diceFor(seed: number, purpose: string): Dice {
  let throws = 0;
  return (sides) => createHash("sha256").update(`${seed} ${purpose} ${throws++}`).digest().readUInt32BE() % sides;
}

export const pick = <T>(dice: Dice, choices: readonly T[]): T => choices[dice(choices.length)] as T;
