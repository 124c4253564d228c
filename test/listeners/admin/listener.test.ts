import { expect, test } from "vitest";
import { answers, ok, refuses, says } from "../../support/http.js";
import { startSidecar } from "../../support/sidecar.js";
import { until } from "../../support/until.js";

test("the probes do not depend on the nodes", async () => {
  const { admin } = await startSidecar({ nodes: [refuses] });
  expect([(await admin("/healthz")).status, (await admin("/readyz")).status]).toEqual([200, 200]);
});

test("metrics count calls, node requests and dissent", async () => {
  const { call, metric, admin } = await startSidecar({ nodes: [ok, ok, says({ v: 2 })], route: { policy: "agree" } });
  await call("/x", { method: "PUT" });
  await until(async () => (await metric("quorate_node_dissent_total", { upstream: "store", node: "c" })) === 1);
  expect(await metric("quorate_calls_total", { route: "main", policy: "agree", result: "ok" })).toBe(1);
  expect(await metric("quorate_call_duration_seconds_count", { route: "main" })).toBe(1);
  expect(await metric("quorate_node_requests_total", { outcome: "ok" })).toBe(3);
  expect((await admin("/metrics")).headers["content-type"]).toMatch(/^text\/plain; version=0.0.4/);
});

test("no path, method or header that a caller invents makes a new series", async () => {
  const { call, admin } = await startSidecar({ nodes: [ok], route: { match: { path: "/kv/*" } } });
  const seriesAfter = async (word: string, method: string) => {
    for (const path of [`/kv/${word}`, `/${word}`]) await call(path, { method });
    await call("/kv/x", { headers: { "quorate-policy": word } });
    await admin(`/${word}`);
    return (await admin("/metrics")).text.match(/^quorate_\S+/gm);
  };
  expect(await seriesAfter("one", "GET")).toEqual(await seriesAfter("two", "PURGE"));
});

test("/v1/calls lists failed calls, newest first, with no body or path", async () => {
  const { call, admin, nodes } = await startSidecar({ nodes: [ok] });
  await call();
  nodes[0].script = answers(500);
  for (const id of ["1", "2"]) await call("/private", { body: "private", headers: { "x-request-id": id } });
  const { json, text } = await admin("/v1/calls");
  const failed = { route: "main", result: "no_quorum", nodes: [{ id: "a", outcome: "failed", status: 500 }] };
  expect(json).toMatchObject([{ id: "2", ...failed }, { id: "1" }]);
  expect(text).not.toContain("private");
});

test.each([
  ["GET", "/v1/upstreams/stor", "no_route", 'did you mean "store"'],
  ["GET", "/v1/upstreams/store?sort=speed", "bad_request", "cannot sort"],
  ["GET", "/v1/upstreams/store/wait?timeout=5", "bad_request", "with a unit"],
  ["GET", "/v1/upstreams/store/wait?nodes=2&timeout=1ms", "timeout", "of the 2 nodes"],
  ["GET", "/%zz", "bad_request", "not a valid URL"],
  ["POST", "/metrics", "no_route", "calls go to the http listener"],
])("%s %s gets %s", async (method, path, code, cause) => {
  const { admin } = await startSidecar({ nodes: [ok] });
  expect((await admin(path, { method })).json).toMatchObject({ code, detail: expect.stringContaining(cause) });
});

test("a token guards all but the probes, and may come as a bearer token", async () => {
  const config = { listen: { admin: { address: "127.0.0.1:0", token: "t0ken" } } };
  const { admin } = await startSidecar({ nodes: [ok], config });
  const tries = [
    admin("/readyz"),
    admin("/metrics"),
    admin("/metrics", { headers: { authorization: "Bearer t0ken" } }),
  ];
  expect((await Promise.all(tries)).map(({ status }) => status)).toEqual([200, 401, 200]);
});

test("a page whose name was pointed at this machine cannot read the admin listener", async () => {
  const { admin, addresses } = await startSidecar({ nodes: [ok] });
  const host = addresses.admin.replace("127.0.0.1", "site.test");
  expect((await admin("/v1/status", { headers: { host } })).error).toBe("forbidden");
});
