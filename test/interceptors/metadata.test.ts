import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stage } from "../call/stage.js";
import { rewrite } from "../support/files.js";
import { ok, says } from "../support/http.js";

test("later wins: the caller's, the upstream's, the route's, the node's, an interceptor's", async () => {
  const layers = ["caller", "upstream", "route", "node", "interceptor"];
  const from = (layer: string) =>
    Object.fromEntries(layers.slice(layers.indexOf(layer)).map((name) => [`X-${name}`, layer]));
  const { call, nodes } = await stage({
    nodes: [ok],
    node: () => ({ metadata: from("node") }),
    upstream: { metadata: from("upstream") },
    route: { metadata: from("route"), interceptors: [{ type: "mapRequest", metadata: from("interceptor") }] },
  });
  await call("/x", { headers: from("caller") });
  expect(layers.map((name) => nodes[0]!.seen[0]!.headers[`x-${name}`])).toEqual(layers);
});

test("a rotated token is used with no restart, and the last one stands while its file is gone", async () => {
  const { call, nodes, clock, folder } = await stage({
    nodes: [ok],
    files: { token: " one\n" },
    upstream: { metadata: { authorization: { file: "token", prefix: "Bearer " } } },
  });
  const token = join(folder, "token");
  for (const change of [() => {}, () => rewrite(token, "two\n"), () => rmSync(token)]) {
    change();
    clock.advance(1000);
    await call();
  }
  expect(nodes[0]!.seen.map(({ headers }) => headers.authorization)).toEqual([
    "Bearer one",
    "Bearer two",
    "Bearer two",
  ]);
});

test("a value that would break out of a header fails its node alone", async () => {
  const { call, nodes } = await stage({
    nodes: [ok, ok, ok],
    route: { policy: "collect", metadata: { "x-part": { expr: "request.body[node.index]" } } },
  });
  const { json } = await call("/x", { body: ["é", "a\r\nx-evil: 1", {}] });
  expect(Buffer.from(nodes[0]!.seen[0]!.headers["x-part"] as string, "latin1").toString()).toBe("é");
  expect(json.nodes).toMatchObject([
    { outcome: "ok" },
    { sent: false, error: expect.stringMatching(/"x-part" holds a line break/) },
    { sent: false, error: expect.stringMatching(/cannot be a header/) },
  ]);
});

test("no secret or body shows in a report, a log, a metric or the admin listener", async () => {
  const { call, admin, logs, quiet } = await stage({
    nodes: [says('{"hunter2": hunter2}'), says({ v: "hunter2" }), says("hunter2", 500)],
    files: { token: "hunter2" },
    config: { log: { access: true } },
    upstream: { metadata: { a: "hunter2", b: { file: "token" }, c: { expr: "request.headers.key" } } },
    route: { interceptors: [{ type: "validate", expect: "bool(reply.body.v)" }] },
  });
  const answer = await call("/x?key=hunter2", { body: "hunter2", headers: { key: "hunter2" } });
  expect(answer.error).toBe("no_quorum");
  expect((await call("/x", { method: "TRACE" })).error).toBe("forbidden");
  await quiet();
  const shown = await Promise.all(["/metrics", "/v1/calls", "/v1/upstreams", "/v1/status"].map((path) => admin(path)));
  expect([answer, ...shown].map(({ text }) => text).join() + JSON.stringify(logs)).not.toContain("hunter2");
});
