import { expect, test } from "vitest";
import { until } from "../../support/until.js";
import { ApiServer, pod } from "./api-server.js";
import { followService } from "./follow-service.js";

const a = pod("a", "127.0.0.1");
const b = pod("b", "127.0.0.2");

async function watching() {
  const api = await ApiServer.start();
  api.put("one", [a]);
  const seen = followService({ KUBECONFIG: api.kubeconfig() });
  const watch = await until(() => [...api.watches.keys()][0]);
  return { api, seen, watch, verbs: () => api.requests.map(({ verb }) => verb) };
}

test("a Service's slices are listed, then followed as they are added, changed and deleted", async () => {
  const { api, seen, verbs } = await watching();
  expect(seen.lists).toMatchObject([[{ id: "a", address: "127.0.0.1:8080", serverName: "store.shop.svc" }]]);
  api.put("elsewhere", [pod("x", "127.0.0.9")], {}, "other");
  api.put("two", [b]);
  await seen.has("a", "b");
  api.put("one", [{ ...a, conditions: { ready: false } }]);
  await seen.has("b");
  api.delete("two");
  await seen.has();
  expect([verbs(), seen.errors]).toEqual([["list", "watch"], []]);
});

test("a Service that does not exist yet is an empty list", async () => {
  const api = await ApiServer.start();
  const seen = followService({ KUBECONFIG: api.kubeconfig() });
  expect(await until(() => seen.lists[0])).toEqual([]);
});

test("a watch that ends quietly resumes from its last bookmark, and misses nothing", async () => {
  const { api, seen, verbs } = await watching();
  api.bookmark();
  api.compact();
  api.endWatches();
  api.put("two", [b]);
  await seen.retry();
  await seen.has("a", "b");
  expect([verbs(), api.requests[2]?.version, seen.errors]).toEqual([["list", "watch", "watch"], "111", []]);
});

test("a watch that is cut in the middle of an event resumes", async () => {
  const { api, seen, watch, verbs } = await watching();
  api.put("two", [b]);
  await seen.has("a", "b");
  watch.write('{"type":"DELE', () => watch.destroy());
  await seen.retry();
  await until(() => api.requests.length === 3);
  api.delete("one");
  await seen.has("b");
  expect([verbs(), seen.errors]).toEqual([["list", "watch", "watch"], []]);
});

test("a watch that dies unnoticed is dropped and resumed", async () => {
  const { api, seen } = await watching();
  api.put("two", [b]);
  await seen.has("a", "b");
  api.watches.clear();
  api.delete("one");
  seen.clock.advance(250_000);
  await seen.retry();
  await seen.has("b");
  expect(seen.errors).toEqual([]);
});

test.each([false, true])("after 410 Gone (as the HTTP status: %s) the list is taken again", async (goneAsStatus) => {
  const { api, seen, verbs } = await watching();
  api.goneAsStatus = goneAsStatus;
  api.endWatches();
  api.delete("one");
  api.put("two", [b]);
  api.compact();
  await seen.retry();
  await seen.retry();
  await seen.has("b");
  expect([verbs().slice(0, 4), seen.errors]).toEqual([["list", "watch", "watch", "list"], []]);
});

test.each([
  ["is not JSON", "<html>\n", "is not JSON"],
  ["has another shape", '{"type":"ADDED","object":{}}\n', "is malformed at object.metadata"],
  ["is oversized", " ".repeat(16 * 2 ** 20 + 1), "is larger than 16MiB"],
  ["is an error", '{"type":"ERROR","object":{"code":504}}\n', "with status 504"],
])("an event that %s keeps the last list, which is then taken again", async (_, text, cause) => {
  const { seen, watch } = await watching();
  watch.write(text);
  expect(await until(() => seen.errors[0])).toContain(cause);
  expect(seen.lists).toHaveLength(1);
  await seen.retry();
  await until(() => seen.lists.length === 2);
  expect(seen.ids()).toEqual(["a"]);
});

test.each([
  ["list", [], 0],
  ["watch", ["list"], 1],
])("a denied %s names the missing RBAC rule, and is tried ever less often", async (verb, allowed, lists) => {
  const api = await ApiServer.start();
  api.allowed = allowed;
  api.put("one", [a]);
  const seen = followService({ KUBECONFIG: api.kubeconfig() });
  const waits = [await seen.retry(), await seen.retry(), await seen.retry()];
  await until(() => seen.errors.length === 4);
  expect(waits[2]).toBeGreaterThan(3 * waits[0]!);
  expect([...new Set(seen.errors)]).toEqual([
    `service store: the API server denied a ${verb}; bind the account to a Role in namespace shop with the rule ` +
      '{ apiGroups: ["discovery.k8s.io"], resources: ["endpointslices"], verbs: ["list", "watch"] }',
  ]);
  expect(seen.lists).toHaveLength(lists);
  api.allowed = ["list", "watch"];
  await seen.retry();
  await until(() => seen.lists.length > lists);
});

test("stopping closes the watch and leaves no timer", async () => {
  const { api, seen } = await watching();
  seen.stop();
  await until(() => api.watches.size === 0);
  expect([seen.clock.pending, seen.clock.retries.size, seen.errors]).toEqual([0, 0, []]);
});
