import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { stage } from "../call/stage.js";
import { answers, ok, says } from "../support/http.js";

test("a skipped node casts no vote and does not lower the quorum", async () => {
  const interceptors = [{ type: "skip", when: "node.index < int(request.query.below)" }];
  const { call, asked } = await stage({ nodes: [ok, ok, ok], route: { interceptors } });
  expect((await call("/x?below=1")).headers["quorate-votes"]).toBe("2/3");
  await asked(0, 1, 1);
  const skipped = { outcome: "skipped", sent: false };
  expect((await call("/x?below=2")).json).toMatchObject({
    code: "no_quorum",
    needed: 2,
    nodes: [skipped, skipped, {}],
  });
});

test("`mapRequest` gives each node its own path, body and metadata, and fails only a node that it cannot", async () => {
  const map = {
    type: "mapRequest",
    path: "'/' + node.id + request.path",
    body: "{'part': request.body.parts[node.index], 'of': size}",
    metadata: { "x-was": { expr: "request.path" } },
  };
  const { call, nodes } = await stage({ nodes: [ok, ok, ok], route: { policy: "collect", interceptors: [map] } });
  const { json } = await call("/x?q=1", {
    body: gzipSync('{"parts":[1,9007199254740993]}'),
    headers: { "content-encoding": "gzip" },
  });
  const { url, body, headers } = nodes[1]!.seen[0]!;
  expect([url, String(body)]).toEqual(["/b/x?q=1", '{"part":9007199254740993,"of":3}']);
  expect([headers["x-was"], headers["content-type"], headers["content-encoding"]]).toEqual([
    "/x",
    "application/json",
    undefined,
  ]);
  expect(json.nodes).toMatchObject([
    { outcome: "ok" },
    { outcome: "ok" },
    { outcome: "failed", sent: false, error: expect.stringMatching(/request\.body\.parts.* out of bounds/) },
  ]);
});

test.each(["", " + '?v=1'"])("a caller's words cannot break out of the path '/kv/' + key%s", async (query) => {
  const interceptors = [{ type: "mapRequest", path: `'/kv/' + request.query.key${query}` }];
  const { call, nodes } = await stage({ nodes: [ok], route: { interceptors } });
  const withKey = (key: string) => call(`/x?key=${encodeURIComponent(key)}`);
  for (const key of ["../admin", "%2e%2e/admin", "a?admin=1&", "a#b", "a\r\nx: y", "a\\b"]) {
    expect((await withKey(key)).json.nodes, key).toMatchObject([{ outcome: "failed", sent: false }]);
  }
  await withKey("é 100%");
  expect(nodes[0]!.seen.map(({ url }) => url.split("?")[0])).toEqual(["/kv/%C3%A9%20100%25"]);
});

test("`validate` fails an ok reply that breaks its rule, and leaves rejections alone", async () => {
  const { call } = await stage({
    nodes: [ok, says({ v: -1 }), says({}), answers(404)],
    route: { policy: "collect", interceptors: [{ type: "validate", expect: "reply.body.v >= 0" }] },
  });
  expect((await call()).json.nodes).toMatchObject([
    { outcome: "ok" },
    { outcome: "failed", status: 200, error: "the reply does not satisfy `reply.body.v >= 0`" },
    { outcome: "failed", error: "`reply.body.v >= 0` failed: No such key: v" },
    { outcome: "rejected" },
  ]);
});

test("`mapReply` changes what later interceptors, the policy and the caller see", async () => {
  const packed = says(gzipSync('{"data":{"v":1},"by":"a"}'), 200, {
    "content-encoding": "gzip",
    etag: "a",
    "x-kept": "1",
  });
  const interceptors = [
    { type: "mapReply", body: "reply.body.data" },
    { type: "validate", expect: "reply.body.v == 1" },
  ];
  const { call } = await stage({ nodes: [packed, says({ data: { v: 1 } })], route: { policy: "agree", interceptors } });
  const { text, headers } = await call();
  expect([text, headers["x-kept"], headers.etag, headers["content-encoding"]]).toEqual([
    '{"v":1}',
    "1",
    undefined,
    undefined,
  ]);
});

test("`success` overrides which replies are ok", async () => {
  const { call } = await stage({
    nodes: [answers(404), says({ done: true }), says({ done: false }), says({}), answers(409), says("<html>", 500)],
    route: { policy: "collect", success: "reply.status == 404 || reply.body.done" },
  });
  const outcomes = (await call()).json.nodes.map(({ outcome }: any) => outcome);
  expect(outcomes).toEqual(["ok", "ok", "failed", "failed", "rejected", "failed"]);
});
