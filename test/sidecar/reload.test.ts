import { join } from "node:path";
import { expect, test } from "vitest";
import { eventually, stage, WRITE } from "../call/stage.js";
import { rewrite } from "../support/files.js";
import { httpNode, ok, says } from "../support/http.js";
import { listOf } from "../support/sidecar.js";

test("an open call finishes on the old settings and nodes, whose sockets then close", async () => {
  const { call, asked, reply, reload, config, nodes, metric } = await stage({ route: { policy: "all" } });
  const open = call("/x", WRITE);
  await asked(1, 1, 1);
  const fresh = await httpNode(says({ v: 2 }));
  expect(
    await reload({
      ...config,
      upstreams: { store: { nodes: [listOf(nodes)[0], fresh.address] } },
      routes: [{ name: "main", upstream: "store", policy: "first" }],
    }),
  ).toBe(true);
  await reply(0);
  expect((await call()).json).toEqual({ v: 2 });
  for (const node of nodes.slice(1)) node.answer(0);
  expect((await open).headers["quorate-votes"]).toBe("3/3");
  await eventually(() => nodes[1]!.sockets.size + nodes[2]!.sockets.size).toBe(0);
  expect(await metric("quorate_calls_total", { route: "main", result: "ok" })).toBe(2);
});

test("an unchanged node keeps its connection and its statistics when its upstream changes", async () => {
  const { call, reload, config, nodes, column, requests } = await stage({ nodes: [ok] });
  await call();
  const { connections } = nodes[0]!;
  const store = { nodes: listOf([nodes[0]!, await httpNode()]), metadata: { key: "new" } };
  await reload({ ...config, upstreams: { store } });
  expect(await column("latencyMs")).toEqual([0, null]);
  await call();
  expect([nodes[0]!.connections, await requests({ node: "a" }), nodes[0]!.seen[1]!.headers.key]).toEqual([
    connections,
    2,
    "new",
  ]);
});

test.each(["routes: [", "", '{"upstreams":{},"routes":[{"upstream":"gone"}]}'])(
  "the bad file `%s` leaves the running one in place",
  async (text) => {
    const { call, reload, config, metric, logs } = await stage({ nodes: [ok] });
    expect([await reload(text), (await call()).status]).toEqual([false, 200]);
    expect(await metric("quorate_config_reloads_total", { result: "failed" })).toBe(1);
    expect(logs.find(({ level }) => level === "error").mistakes.join()).toContain("quorate.yaml");
    expect(await metric("quorate_config_last_reload_successful")).toBe(0);
    await reload(config);
    expect(await metric("quorate_config_last_reload_successful")).toBe(1);
  },
);

test("a change that needs a restart says so", async () => {
  const { reload, config, logs } = await stage({ nodes: [ok] });
  expect(await reload({ ...config, listen: { ...config.listen, grpc: "127.0.0.1:0" } })).toBe(true);
  expect(logs).toContainEqual(expect.objectContaining({ level: "warn", msg: expect.stringContaining("restart") }));
});

test("a changed module is loaded anew", async () => {
  const { call, reload, config, folder } = await stage({
    nodes: [ok],
    files: { "policy.mjs": "export default () => 1" },
    route: { policy: { type: "module", path: "policy.mjs" } },
  });
  rewrite(join(folder, "policy.mjs"), "export default () => 2");
  expect((await call()).json).toBe(1);
  await reload(config);
  expect((await call()).json).toBe(2);
});

test("a hundred reloads under load lose no call, and leak no socket or timer", async () => {
  const { call, reload, config, nodes, clock, quiet, sidecar } = await stage({
    nodes: [ok, ok, ok, ok],
    route: { policy: "all" },
  });
  const CALLERS = 4;
  const statuses: unknown[] = [];
  for (let i = 0; i < 100; i++) {
    // Each file drops another node, and every tenth changes how all of them are reached.
    const store = { nodes: listOf(nodes).toSpliced(i % 4, 1), health: { every: `${1 + Math.floor(i / 10)}h` } };
    const reloading = reload({ ...config, upstreams: { store } });
    const calls = Array.from({ length: CALLERS }, async () => statuses.push((await call("/x", WRITE)).status));
    expect(await reloading).toBe(true);
    await Promise.all(calls);
  }
  await quiet();
  expect(statuses).toEqual(Array(100 * CALLERS).fill(200));
  await eventually(() => nodes[3]!.sockets.size).toBe(0);
  await eventually(() => Math.max(...nodes.map(({ sockets }) => sockets.size))).toBeLessThanOrEqual(CALLERS);
  await sidecar.stop();
  await eventually(() => [clock.pending, ...nodes.map(({ sockets }) => sockets.size)]).toEqual([0, 0, 0, 0, 0]);
});
