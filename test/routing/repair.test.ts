import { expect, test } from "vitest";
import { eventually, stage } from "../call/stage.js";
import { answers, hangs, ok, type Script, says } from "../support/http.js";

const NEWEST = { type: "newest", by: "reply.body.v" };
const holds = (v: number) => says({ v });
const replica =
  (read: Script, write: Script = ok): Script =>
  (seen, response) =>
    (seen.method === "GET" ? read : write)(seen, response);

test("the winner is written back in the background to nodes that are behind, late ones too, and never to one ahead", async () => {
  const { call, asked, reply, nodes, metric } = await stage({
    nodes: [holds(2), replica(answers(404), hangs), hangs, hangs, answers(500)],
    route: { policy: { ...NEWEST, quorum: 2 }, repair: {} },
  });
  expect((await call("/kv/k", { headers: { "if-none-match": "e" } })).json).toEqual({ v: 2 });
  await asked(1, 2, 1, 1, 1);
  await reply(2, holds(3));
  await reply(3, holds(1));
  await asked(1, 2, 1, 2, 1);
  expect(nodes[3]!.seen[1]).toMatchObject({ method: "PUT", url: "/kv/k", json: { v: 2 } });
  expect(nodes[3]!.seen[1]!.headers).not.toHaveProperty("if-none-match");
  await reply(1, ok);
  await reply(3, answers(500));
  for (const result of ["ok", "failed"]) expect(await metric("quorate_repairs_total", { result })).toBe(1);
});

test("`method`, `path` and `body` shape the write, after `agree` too", async () => {
  const repair = { method: "POST", path: "'/fix/' + request.params.key", body: "{'to': node.id, 'was': reply.body.v}" };
  const { call, asked, nodes } = await stage({
    nodes: [holds(1), holds(9), holds(1)],
    route: { match: { path: "/kv/:key" }, policy: "agree", repair },
  });
  await call("/kv/k");
  await asked(1, 2, 1);
  expect(nodes[1]!.seen[1]).toMatchObject({ method: "POST", url: "/fix/k", json: { to: "b", was: 1 } });
});

test("a repair has the path and metadata that its node's read had", async () => {
  const interceptors = [
    { type: "mapRequest", path: "'/' + node.id + request.path", metadata: { key: { expr: "node.index" } } },
  ];
  const { call, asked, nodes } = await stage({
    nodes: [holds(2), holds(1)],
    route: { policy: NEWEST, repair: {}, interceptors },
  });
  await call();
  await asked(1, 2);
  expect(nodes[1]!.seen[1]).toMatchObject({ method: "PUT", url: "/b/x", headers: { key: "1" } });
});

test.each([
  ["HEAD", 200],
  ["GET", 206],
  ["GET", 304],
  ["GET", 404],
  ["PUT", 200],
  ["DELETE", 200],
])("the answer to a %s with status %i is no value to write back", async (method, status) => {
  const { call, quiet, requests } = await stage({
    nodes: [answers(status), answers(status), says({ v: 1 }, 201)],
    route: { policy: "agree", repair: {} },
  });
  expect((await call("/x", { method })).status).toBe(status);
  await quiet();
  expect(await requests()).toBe(3);
});

const waiting = (...nodes: Script[]) => stage({ nodes, route: { policy: NEWEST, repair: { wait: true } } });

test("with `wait`, every other node is written to, and the answer comes once a quorum holds the value", async () => {
  const { call, asked, reply, unanswered, nodes } = await waiting(holds(2), replica(holds(1), hangs), hangs);
  const answer = call();
  await asked(1, 2, 2);
  await reply(1, answers(500));
  expect(await unanswered()).toBe(1);
  await reply(
    2,
    ok,
    nodes[2]!.seen.findIndex(({ method }) => method === "PUT"),
  );
  expect((await answer).json).toEqual({ v: 2 });
});

test("nothing is written if the holders are a quorum already", async () => {
  const { call, column, requests } = await waiting(holds(2), holds(2), hangs);
  expect((await call()).status).toBe(200);
  expect([await column("inFlight"), await requests()]).toEqual([[0, 0, 1], 2]);
});

test.each([409, 500])("repairs that get %i fail the call", async (status) => {
  const { call, metric } = await waiting(holds(2), replica(holds(1), answers(status)), replica(hangs, answers(status)));
  expect((await call()).json).toMatchObject({ code: "no_quorum", detail: expect.stringContaining("repair") });
  await eventually(() => metric("quorate_repairs_total", { result: "failed" })).toBe(2);
});
