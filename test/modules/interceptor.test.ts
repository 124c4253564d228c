import { expect, test } from "vitest";
import { eventually, stage } from "../call/stage.js";
import { answers, hangs, httpNode, ok, says } from "../support/http.js";
import { listOf, type Setup } from "../support/sidecar.js";

const withHooks = (hooks: string, { route, ...setup }: Setup = {}) =>
  stage({
    nodes: [ok, ok, ok],
    files: { "hooks.mjs": `export default ${hooks}` },
    routes: [
      { match: { path: "/plain" } },
      { interceptors: [{ type: "module", path: "hooks.mjs", options: { tag: "t" } }], ...route },
    ],
    ...setup,
  });

test("a call hook can change the request, and pass the answer on as it is", async () => {
  const { call, nodes } = await withHooks(
    '({ request, options }, next) => next({ method: "put", path: "/v2" + request.path, headers: { "X-Tag": options.tag }, body: [1] })',
    { nodes: [says('{"v": 1}', 201)] },
  );
  expect(await call()).toMatchObject({ status: 201, text: '{"v": 1}', headers: { "quorate-votes": "1/1" } });
  expect(nodes[0]!.seen[0]).toMatchObject({ method: "PUT", url: "/v2/x", json: [1], headers: { "x-tag": "t" } });
});

test("it can answer by itself", async () => {
  const { call, requests } = await withHooks('({ respond }) => respond(418, { own: true }, { "x-own": "1" })');
  expect(await call()).toMatchObject({ status: 418, json: { own: true }, headers: { "x-own": "1" } });
  expect(await requests()).toBe(0);
});

test("it can catch a failed call", async () => {
  const { call } = await withHooks("(_, next) => next().catch((error) => [error.code, error.report.size])", {
    nodes: [answers(500)],
  });
  expect((await call()).json).toEqual(["no_quorum", 1]);
});

test("it can make further quorum calls on any upstream, which get the request's id and not its credentials", async () => {
  const others = [await httpNode(says({ v: 5 })), await httpNode(says({ v: 7 }))];
  const { call, nodes } = await withHooks(
    `async ({ call }) => {
      const { body } = await call("other", { path: "/read" }, { policy: { type: "newest", by: "reply.body.v" } });
      return call("store", { method: "PUT", path: "/write", body: { v: body.v + 1 } }, { policy: "all" });
    }`,
    { config: { upstreams: { other: { nodes: listOf(others), metadata: { "x-other": "1" } } } } },
  );
  const answer = await call("/x", { headers: { "x-request-id": "r1", authorization: "mine" } });
  expect(answer.headers["quorate-votes"]).toBe("3/3");
  expect(nodes.map(({ seen }) => seen[0]!.json)).toEqual([{ v: 8 }, { v: 8 }, { v: 8 }]);
  const { headers } = others[0]!.seen[0]!;
  expect([headers["x-request-id"], headers["x-other"], headers.authorization]).toEqual(["r1", "1", undefined]);
});

test("a nested call ends with its parent's time", async () => {
  const { call, asked, clock } = await withHooks('({ call }) => call("store", { path: "/y" }, { timeout: "1h" })', {
    nodes: [hangs],
  });
  const answer = call();
  await asked(1);
  clock.advance(30_000);
  expect((await answer).json).toMatchObject({ code: "timeout", nodes: [{ id: "a" }] });
});

test("request and reply hooks shape, skip or fail one node each", async () => {
  const { call, nodes } = await withHooks(
    `{
      request: async ({ node }) => (node.index === 0 ? "skip" : { path: "/" + node.id }),
      reply: async (reply, { node, fail }) => (node.id === "b" ? fail("bad_request", "unsigned") : { body: [reply.body.v] }),
    }`,
    { route: { policy: "collect" } },
  );
  expect((await call()).json.nodes).toMatchObject([
    { outcome: "skipped" },
    { outcome: "failed", error: "unsigned" },
    { body: [1] },
  ]);
  expect(nodes.map(({ seen }) => seen[0]?.url)).toEqual([undefined, "/b", "/c"]);
});

test.each([
  '{ call() { throw new Error("private"); } }',
  '{ request() { throw new Error("private"); } }',
  '{ async reply() { throw new Error("private"); } }',
  "{ call() {} }",
  "{ call: ({ respond }) => respond(99) }",
  "{ call: (_, next) => next({ pth: 1 }) }",
  '{ call: ({ call }) => call("nowhere", { path: "/" }) }',
  '{ call: ({ call }) => call("store", { path: "/" }, { policy: "most" }) }',
  "{ request: () => 42 }",
  "{ reply: () => 42 }",
])("%s costs one call", async (hooks) => {
  const { call, admin } = await withHooks(hooks);
  const answer = await call();
  expect([answer.status, answer.error]).toEqual([500, "internal"]);
  expect(answer.text + (await admin("/v1/calls")).text + (await admin("/v1/upstreams")).text).not.toContain("private");
  expect((await call("/plain")).status).toBe(200);
});

test.each(["call", "request", "reply"])("a %s hook that never returns runs into the timeout", async (hook) => {
  const { call, clock, unanswered, column } = await withHooks(`{ ${hook}: () => new Promise(() => {}) }`);
  const answer = call();
  await eventually(unanswered).toBe(1);
  if (hook === "reply") await eventually(() => column("latencyMs")).toEqual([0, 0, 0]);
  clock.advance(30_050);
  expect((await answer).error).toBe("timeout");
  expect(await column("inFlight")).toEqual([0, 0, 0]);
});

test.each(["export default 1", "export default {", 'throw new Error("no")'])(
  "`%s` cannot be loaded",
  async (source) => {
    await expect(withHooks("", { files: { "hooks.mjs": source } })).rejects.toThrow(
      /quorate\.yaml:\d+:\d+.*interceptors\[0\]\.path/,
    );
  },
);
