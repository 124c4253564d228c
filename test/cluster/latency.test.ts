import { expect, test } from "vitest";
import { Latency } from "../../src/cluster/latency.js";
import { bestFirst } from "../../src/cluster/ranking.js";
import { upstreamOf } from "./fakes.js";

test("percentiles are of recent replies, and the average follows a change", () => {
  const latency = new Latency();
  expect([latency.average(0), latency.percentile(0.5, 0)]).toEqual([undefined, undefined]);
  for (let ms = 100; ms > 0; ms--) latency.record(ms, 0);
  expect([latency.percentile(0.5, 0), latency.percentile(0.99, 0)]).toEqual([50, 99]);
  for (let i = 0; i < 128; i++) latency.record(500, 0);
  expect([Math.round(latency.average(0)!), latency.percentile(0.01, 0)]).toEqual([500, 500]);
  expect(latency.average(60_001)).toBeUndefined();
});

test("a cancelled request never makes a node look faster", () => {
  const latency = new Latency();
  latency.record(100, 0);
  latency.recordUnfinished(1, 0);
  expect(latency.average(0)).toBe(100);
  latency.recordUnfinished(250, 0);
  expect(latency.average(0)).toBeGreaterThan(100);
});

test("nodes rank by speed, then those that have just failed, then the suspected", () => {
  const { nodes } = upstreamOf(["suspected", "failing", "slow", "fast"]);
  for (const [i, ms] of [1, 1, 50, 5].entries()) nodes[i]!.replied(ms);
  nodes[0]!.link.detector.suspect("gone");
  nodes[1]!.replied(0, 503);
  expect(bestFirst(nodes)).toEqual([3, 2, 1, 0]);
});

test("a once slow node gets another chance, one request at a time", () => {
  const { nodes, clock } = upstreamOf(["fast", "slow"]);
  nodes[1]!.replied(900);
  clock.advance(10_001);
  nodes[0]!.replied(5);
  expect(bestFirst(nodes)).toEqual([1, 0]);
  nodes[1]!.link.enter();
  expect(bestFirst(nodes)).toEqual([0, 1]);
});

test("a node that has begun to hang loses its rank before any request ends", () => {
  const { nodes, clock } = upstreamOf(["hung", "slow"]);
  for (const [i, ms] of [1, 50].entries()) nodes[i]!.replied(ms);
  nodes[0]!.link.detector.asked(clock.now());
  clock.advance(51);
  expect(bestFirst(nodes)).toEqual([1, 0]);
});
