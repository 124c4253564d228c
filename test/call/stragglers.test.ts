import { expect, test } from "vitest";
import { hangs, ok, type Script } from "../support/http.js";
import { eventually, stage, WRITE } from "./stage.js";

test.each([
  ["a read", {}, {}, 250],
  ["a write", {}, WRITE, 30_000],
  ["a POST on a readOnly route", { readOnly: true }, { method: "POST" }, 250],
  ["a GET on a route that is not", { readOnly: false }, {}, 30_000],
  ["a write with a linger", { linger: "2s" }, WRITE, 2000],
  ["a read with a linger past its timeout", { linger: "1m" }, {}, 30_000],
  ["a correctable write", { mode: "correctable" }, WRITE, 30_000],
])("the straggler of %s is cut at the right time", async (_, route, request, ms) => {
  const { call, asked, clock, requests, nodes } = await stage({ nodes: [ok, ok, hangs], route });
  await call("/x", request);
  await asked(1, 1, 1);
  clock.advance(ms - 1);
  expect(await requests({ node: "c" })).toBe(0);
  clock.advance(1);
  await eventually(() => nodes[2]!.seen[0]!.end).toBe("cancelled");
});

test("a slow node gets to finish a write that was decided without it", async () => {
  const { call, asked, clock, reply, requests } = await stage({ nodes: [ok, ok, hangs] });
  await call("/x", WRITE);
  await asked(1, 1, 1);
  clock.advance(4000);
  await reply(2);
  expect(await requests({ outcome: "ok" })).toBe(3);
});

test("a read is given up when its caller hangs up, and a write goes on", async () => {
  const { call, asked, clock, reply, requests, metric, nodes } = await stage();
  const abort = new AbortController();
  const calls = [{}, WRITE].map((request) => call("/x", { ...request, signal: abort.signal }).catch(() => {}));
  await asked(2, 2, 2);
  abort.abort();
  await Promise.all(calls);
  await eventually(() => metric("quorate_calls_total", { result: "cancelled" })).toBe(1);
  clock.advance(250);
  for (const [i, { seen }] of nodes.entries())
    await reply(
      i,
      ok,
      seen.findIndex(({ method }) => method === "PUT"),
    );
  expect([await requests({ outcome: "cancelled" }), await requests({ outcome: "ok" })]).toEqual([3, 3]);
  expect(await metric("quorate_calls_total", { result: "ok" })).toBe(1);
});

test("a reply that is cut half read leaves no socket behind", async () => {
  const half: Script = (_, response) => response.writeHead(200, { "content-length": 9 }).write("half");
  const { call, asked, clock, nodes } = await stage({ nodes: [ok, ok, half] });
  await call();
  await asked(1, 1, 1);
  clock.advance(250);
  await eventually(() => nodes[2]!.sockets.size).toBe(0);
  expect((await call()).status).toBe(200);
});

test("a hung node's backlog is capped, and the other nodes go on", async () => {
  const { call, asked, column } = await stage({ nodes: [ok, ok, hangs], config: { limits: { nodeInFlight: 4 } } });
  for (let i = 0; i < 20; i++) expect((await call("/x", WRITE)).status).toBe(200);
  await asked(20, 20, 4);
  expect(await column("inFlight")).toEqual([0, 0, 4]);
});

test("the oldest stragglers make room when the buffers are full", async () => {
  const { call, column, requests } = await stage({
    nodes: [ok, ok, hangs],
    config: { limits: { body: "16KiB", buffered: "64KiB" } },
  });
  for (let i = 0; i < 20; i++) expect((await call("/x", { body: "x".repeat(10_000) })).status).toBe(200);
  const [, , backlog] = await column("inFlight");
  expect(backlog).toBeLessThanOrEqual(6);
  expect(await requests({ node: "c", outcome: "cancelled" })).toBe(20 - backlog);
});
