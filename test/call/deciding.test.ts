import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { permutations } from "../policies/tallies.js";
import { answers, hangs, ok, refuses, resets, says } from "../support/http.js";
import { eventually, stage, WRITE } from "./stage.js";

test("a hung node does not delay a decided call", async () => {
  const { call } = await stage({ nodes: [hangs, ok, ok] });
  expect(await call()).toMatchObject({ status: 200, headers: { "quorate-node": "b", "quorate-votes": "2/3" } });
});

test("nor one that has failed for certain", async () => {
  const { call } = await stage({ nodes: [hangs, refuses, answers(500)] });
  const { status, json } = await call("/x", WRITE);
  expect([status, json.code, json.needed, json.size]).toEqual([503, "no_quorum", 2, 3]);
  expect(json.detail).toMatch(/^store: .*b: connection refused, c: status 500/);
  expect(json.nodes).toEqual([
    { id: "a", outcome: "pending" },
    { id: "b", outcome: "failed", error: "connection refused", ms: 0, sent: false },
    { id: "c", outcome: "failed", error: "status 500", ms: 0, status: 500 },
  ]);
});

test("`first` waits past a quick error for a slower success", async () => {
  const { call, asked, reply } = await stage({ route: { policy: "first" } });
  const answer = call();
  await asked(1, 1, 1);
  await reply(0, answers(500));
  await reply(1, answers(404));
  await reply(2);
  expect(await answer).toMatchObject({ status: 200, headers: { "quorate-node": "c" } });
});

test("409, 409 and 503 give 409 in any order", async () => {
  const { call, asked, reply } = await stage();
  for (const [round, order] of permutations([0, 1, 2]).entries()) {
    const answer = call("/x", WRITE);
    await asked(round + 1, round + 1, round + 1);
    for (const index of order) await reply(index, answers([503, 409, 409][index]!));
    expect(await answer).toMatchObject({ status: 409, error: undefined, headers: { "quorate-node": "b" } });
  }
});

test.each([
  [302, "GET", 302],
  [303, "PUT", 303],
  [302, "PUT", 502],
  [408, "GET", 503],
  [429, "GET", 503],
  [404, "GET", 502],
])("with one node down and one ok, a %i to a %s gives %i", async (status, method, expected) => {
  const { call, asked, reply } = await stage();
  const answer = call("/x", { method });
  await asked(1, 1, 1);
  await reply(0, answers(status));
  await reply(1);
  await reply(2, resets);
  expect((await answer).status).toBe(expected);
});

test("time runs out on the route's timeout, which a caller can shorten and not lengthen", async () => {
  const { call, asked, clock, unanswered, requests } = await stage({
    nodes: [ok, hangs, hangs],
    route: { timeout: "2s" },
  });
  const [short, long] = ["500ms", "1h"].map((timeout) => call("/x", { headers: { "quorate-timeout": timeout } }));
  await asked(2, 2, 2);
  await eventually(requests).toBe(2);
  clock.advance(499);
  expect(await unanswered()).toBe(2);
  clock.advance(1);
  expect((await short)!.json).toMatchObject({
    status: 504,
    code: "timeout",
    nodes: [{ outcome: "ok" }, { outcome: "pending", error: "no reply within 500ms" }, { outcome: "pending" }],
  });
  clock.advance(1500);
  expect((await long)!.json.detail).toContain("after 2s (b: no reply, c: no reply)");
  for (const bad of ["5", "0s", "soon"])
    expect((await call("/x", { headers: { "quorate-timeout": bad } })).status).toBe(400);
});

test("a quorum's rejection is passed on when time is up", async () => {
  const { call, clock, requests, asked } = await stage({ nodes: [hangs, answers(404)], route: { policy: "first" } });
  const answer = call();
  await asked(1, 1);
  await eventually(requests).toBe(1);
  clock.advance(30_000);
  expect((await answer).status).toBe(404);
});

test("a call that cannot succeed sends nothing", async () => {
  const { call, nodes, column } = await stage({
    nodes: [ok, ok, ok],
    route: { select: { where: "node.id == request.query.to", count: 3 } },
  });
  const { json } = await call("/x?to=a", WRITE);
  expect(json).toMatchObject({ code: "no_quorum", size: 3, nodes: [{ id: "a", sent: false }] });
  expect([await column("inFlight"), nodes[0]!.seen]).toEqual([[0, 0, 0], []]);
});

test("a node casts its weight, and zones count by their majorities", async () => {
  const { call } = await stage({
    nodes: [ok, hangs, hangs, ok],
    node: (i) => ({ weight: i === 0 ? 3 : 1, zone: "xyyz"[i] }),
    route: { allowPolicies: ["zonal"] },
    config: { policies: { zonal: { type: "threshold", quorum: { zones: "majority" } } } },
  });
  expect((await call()).headers["quorate-votes"]).toBe("4/6");
  expect((await call("/x", { headers: { "quorate-policy": "zonal" } })).status).toBe(200);
});

test("collect reports each node in node order, whatever its body, once time is up", async () => {
  const { call, clock, requests, asked } = await stage({
    nodes: [
      hangs,
      says(gzipSync('{"n":9007199254740993}'), 200, { "content-encoding": "gzip" }),
      says("no", 404, { "content-type": "text/plain" }),
      says(Buffer.from([0xff]), 200, { "content-type": "image/png" }),
      refuses,
    ],
    route: { policy: "collect" },
  });
  const answer = call();
  await asked(1, 1, 1, 1, 0);
  await eventually(requests).toBe(4);
  clock.advance(30_000);
  const { json, text, headers } = await answer;
  expect(json).toMatchObject({
    complete: false,
    nodes: [
      { id: "a", outcome: "pending", error: "no reply within 30s" },
      { id: "b", outcome: "ok", status: 200 },
      { id: "c", outcome: "rejected", status: 404, text: "no" },
      { id: "d", outcome: "ok", base64: "/w==" },
      { id: "e", outcome: "failed", error: "connection refused" },
    ],
  });
  expect([text, headers["quorate-votes"]]).toEqual([expect.stringContaining('"body":{"n":9007199254740993}'), "2/5"]);
});

test("a node that compresses agrees with one that does not, and the answer's encoding matches its bytes", async () => {
  const packed = gzipSync('{"v": 1}');
  const { call } = await stage({
    nodes: [says(packed, 200, { "content-encoding": "gzip" }), ok],
    route: { policy: "agree" },
  });
  expect(await call()).toMatchObject({ status: 200, bytes: packed, headers: { "content-encoding": "gzip" } });
});

test("a reply that inflates past the limit never votes", async () => {
  const bomb = says(gzipSync(" ".repeat(10_000)), 200, { "content-encoding": "gzip" });
  const { call } = await stage({ nodes: [bomb, bomb], route: { policy: "agree" }, config: { limits: { body: 1024 } } });
  expect((await call()).json).toMatchObject({ code: "no_quorum", detail: expect.stringContaining("limits.body") });
});

test("nodes are offered only compressions that the policy can read", async () => {
  const { call, nodes } = await stage({ nodes: [ok], route: { allowPolicies: ["agree"] } });
  for (const [policy, offered] of [
    ["majority", "zstd, br"],
    ["agree", "zstd, br;q=0.5, gzip"],
    ["agree", "*"],
  ]) {
    await call("/x", { headers: { "quorate-policy": policy, "accept-encoding": offered } });
  }
  expect(nodes[0]!.seen.map(({ headers }) => headers["accept-encoding"])).toEqual([
    "zstd, br",
    "br;q=0.5, gzip",
    "identity",
  ]);
});

test.each(["agree", { type: "newest", by: "reply.body.v" }])(
  "dissent from %j is counted, late or not",
  async (policy) => {
    const { call, asked, reply, metric, admin } = await stage({ route: { policy } });
    for (const [round, order] of [
      [0, 1, 2],
      [2, 1, 0],
    ].entries()) {
      const answer = call();
      await asked(round + 1, round + 1, round + 1);
      for (const index of order) await reply(index, says({ v: index === 2 ? 0 : 1 }));
      expect((await answer).json).toEqual({ v: 1 });
    }
    expect([
      await metric("quorate_node_dissent_total", { node: "c" }),
      await metric("quorate_node_dissent_total"),
    ]).toEqual([2, 2]);
    expect((await admin("/v1/calls")).json).toMatchObject([{ disputed: true }, { disputed: true }]);
  },
);
