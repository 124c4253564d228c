import type { Quorum } from "../../src/policies/quorum.js";

// The rules of a call, worked out by brute force and with none of the product's code.

export interface Member {
  weight: number;
  zone?: string;
}

/** What a node said: a value of an ok reply, a status that rejects, a failure, or nothing yet. */
export type Said = "1" | "2" | "404" | "409" | "fail" | undefined;

export interface Rules {
  /** Every node that there should be. Those past the end of a state were not found. */
  roster: Member[];
  quorum: Quorum;
  alphabet: Said[];
  /** The sets of replies that count together towards success. */
  camps: Said[][];
  waitsForAll: boolean;
}

export const votesOf = (members: Member[]) => members.reduce((sum, { weight }) => sum + weight, 0);

function enough(quorum: "majority" | "all" | number, got: number, of: number): boolean {
  return quorum === "majority" ? 2 * got > of : got >= (quorum === "all" ? of : quorum);
}

export function isQuorum(quorum: Quorum, voters: Member[], roster: Member[]): boolean {
  const [got, all] = [votesOf(voters), votesOf(roster)];
  if (typeof quorum !== "object") return enough(quorum, got, all);
  if ("percent" in quorum) return 100 * got >= quorum.percent * all;
  if ("byzantine" in quorum) return 2 * got > all + quorum.byzantine;
  const zones = [...new Set(roster.map(({ zone }) => zone))];
  const count = (members: Member[], zone?: string) => members.filter((member) => member.zone === zone).length;
  return enough(
    quorum.zones,
    zones.filter((zone) => 2 * count(voters, zone) > count(roster, zone)).length,
    zones.length,
  );
}

export interface Expected {
  /** What is certain already, if anything. */
  now: "success" | "rejection" | "no_quorum" | "disagreement" | undefined;
  atTimeout: "success" | "rejection" | "timeout";
  /** The nodes behind a success or a rejection, in node order. */
  backers: number[];
}

export function oracle({ roster, quorum, alphabet, camps, waitsForAll }: Rules) {
  const saying = (state: Said[], words: Said[]) => state.flatMap((said, i) => (words.includes(said) ? i : []));
  const holds = (indexes: number[]) =>
    isQuorum(
      quorum,
      indexes.map((i) => roster[i]!),
      roster,
    );
  const held = (state: Said[], groups: Said[][]) =>
    groups
      .map((group) => saying(state, group))
      .filter(holds)
      .sort((a, b) => a[0]! - b[0]!)[0];
  const rejections = (["404", "409"] as const).filter((status) => !camps.flat().includes(status)).map((each) => [each]);
  const kindOf = (state: Said[]) =>
    held(state, camps) ? "success" : held(state, rejections) ? "rejection" : "failure";

  const known = new Map<string, string[]>();
  /** Every way that the call can still end. */
  const endings = (state: Said[]): string[] => {
    const open = state.indexOf(undefined);
    if (open < 0) return [kindOf(state)];
    const key = state.join();
    if (!known.has(key)) known.set(key, [...new Set(alphabet.flatMap((said) => endings(state.with(open, said))))]);
    return known.get(key)!;
  };

  return (state: Said[]): Expected => {
    const kind = kindOf(state);
    const backers = held(state, camps) ?? held(state, rejections) ?? [];
    const atTimeout = kind === "failure" ? "timeout" : kind;
    const waits = endings(state).length > 1 || (kind === "success" && waitsForAll && state.includes(undefined));
    if (waits) return { now: undefined, atTimeout, backers };
    if (kind !== "failure") return { now: kind, atTimeout, backers };
    const couldReply = saying(state, ["1", "2", "404", "409", undefined]);
    return { now: holds(couldReply) ? "disagreement" : "no_quorum", atTimeout, backers };
  };
}
