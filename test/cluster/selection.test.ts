import { expect, test } from "vitest";
import { Configuration } from "../../src/cluster/configuration.js";
import { rendezvous } from "../../src/cluster/rendezvous.js";
import { type Criteria, createSelector } from "../../src/cluster/selection.js";
import { Body } from "../../src/message/body.js";
import { cel } from "../policies/tallies.js";
import { seeded } from "../support/random.js";
import { fakeNode, idsOf, upstreamOf } from "./fakes.js";

const asking = (query: string) => ({
  request: { dialect: "http", method: "GET", target: `/?${query}`, headers: [], body: Body.empty } as const,
});
const selector = (criteria: Partial<Criteria>, random?: () => number) =>
  createSelector({ healthy: false, ...criteria }, random);
const named = (count: number) => Array.from({ length: count }, (_, i) => `n${i}`);

test.each([
  [{}, "n10 n2 n3 n1 of 4"],
  [{ count: 2 }, "n10 n2 of 2"],
  [{ count: 6 }, "n10 n2 n3 n1 of 6"],
  [{ by: "id", count: 2 }, "n2 n1 of 2"],
  [{ by: "latency", count: 2 }, "n10 n3 of 2"],
  [{ healthy: true }, "n10 n2 n3 of 3"],
  [{ healthy: true, by: "id", count: 1 }, "n2 of 1"],
  [{ where: cel("node.index > 1") }, "n3 n1 of 2"],
  [{ where: cel("node.id == 'n2' || node.labels.role == 'x'") }, "n2 of 1"],
] as [Partial<Criteria>, string][])("selection %# picks its nodes in node order", (criteria, expected) => {
  const { upstream, nodes } = upstreamOf(["n10", "n2", "n3", "n1"]);
  for (const [i, ms] of [7, 9, 5, 1].entries()) nodes[i]!.replied(ms);
  nodes[3]!.link.detector.suspect("gone");
  const picked = selector(criteria)(upstream, {});
  expect(`${idsOf(picked)} of ${picked.size}`).toBe(expected);
});

test("a missing node might have matched `where`, so it still counts", () => {
  const { upstream } = upstreamOf(["a", "b"], 3);
  expect(selector({ where: cel("node.id == 'a'") })(upstream, {}).size).toBe(2);
});

test("`where` is judged anew for each request, and one that lacks what it reads is a bad request", () => {
  const { upstream } = upstreamOf(["a", "b"]);
  const select = selector({ where: cel("node.id == request.query.to") });
  expect(["to=a", "to=b"].map((query) => idsOf(select(upstream, asking(query))))).toEqual(["a", "b"]);
  expect(() => select(upstream, asking(""))).toThrow(expect.objectContaining({ code: "bad_request" }));
});

test("chance picks every pair of distinct nodes", () => {
  const { upstream } = upstreamOf(["a", "b", "c"]);
  const select = selector({ by: "random", count: 2 }, seeded(1));
  expect(new Set(named(50).map(() => idsOf(select(upstream, {}))))).toEqual(new Set(["a b", "a c", "b c"]));
});

test("a key ignores health unless told not to, and 7 is the same key as '7'", () => {
  const { upstream, nodes } = upstreamOf(named(9));
  const pick = (key: string, healthy = false) =>
    idsOf(selector({ by: "key", key: cel(key), count: 1, healthy })(upstream, {}));
  const owner = pick("7");
  nodes.find(({ id }) => id === owner)!.link.detector.suspect("gone");
  expect(pick("'7'")).toBe(owner);
  expect(pick("7", true)).toMatch(new RegExp(`^(?!${owner})n`));
});

function owners(ids: string[]) {
  const configuration = new Configuration(ids.map((id) => fakeNode(id)));
  return (key: string, count: number) => rendezvous(configuration, key, count).map((index) => ids[index]!);
}

test("every release gives a key the same nodes", () => {
  const of = owners(named(10));
  expect(["", "a", "user/42", "é😀"].map((key) => of(key, 3).join(" "))).toEqual([
    "n6 n1 n7",
    "n2 n3 n1",
    "n7 n5 n3",
    "n5 n1 n7",
  ]);
});

test("keys spread evenly, whatever the nodes' order, and only those of a node that leaves move", () => {
  const [all, reversed, fewer] = [owners(named(10)), owners(named(10).reverse()), owners(named(9))];
  const shares = new Map<string, number>();
  for (const key of named(5000)) {
    const ranking = all(key, 10);
    shares.set(ranking[0]!, (shares.get(ranking[0]!) ?? 0) + 1);
    expect(reversed(key, 3).join()).toBe(ranking.slice(0, 3).join());
    expect(fewer(key, 3).join()).toBe(
      ranking
        .filter((id) => id !== "n9")
        .slice(0, 3)
        .join(),
    );
  }
  expect([...shares.values()].filter((share) => share > 420 && share < 580)).toHaveLength(10);
});
