import { join } from "node:path";
import { Writable } from "node:stream";
import { expect, test } from "vitest";
import { Watchers } from "../../src/listeners/admin/watchers.js";
import { eventually, stage } from "../call/stage.js";
import { upstreamOf } from "../cluster/fakes.js";
import { rewrite } from "../support/files.js";
import { answers, begin, httpNode, ok, refuses } from "../support/http.js";
import { listOf, startSidecar } from "../support/sidecar.js";

test("an upstream made from others has each node once, and shares its connections and its state", async () => {
  const { call, nodes, view, reload, config } = await stage({
    nodes: [ok, ok, ok, ok],
    node: (i) => ({ zone: i < 3 ? "eu" : "us" }),
    upstream: { metadata: { key: "store" } },
  });
  await call();
  const upstreams = {
    ...config.upstreams,
    retired: { nodes: [nodes[0]!.address] },
    near: { from: ["store", "retired"], except: ["retired"], where: "node.zone == 'eu'" },
  };
  expect(await reload({ ...config, upstreams, routes: [{ upstream: "near", policy: "all" }] })).toBe(true);
  await eventually(async () => (await view("near")).nodes).toMatchObject([
    { id: "b", state: "up", latencyMs: 0, inFlight: 0 },
    { id: "c", state: "up", latencyMs: 0, inFlight: 0 },
  ]);
  const { connections } = nodes[1]!;
  expect((await call()).headers["quorate-votes"]).toBe("2/2");
  expect([nodes[1]!.connections, nodes[1]!.seen[1]!.headers.key]).toEqual([connections, "store"]);
});

async function discovered() {
  const nodes = [await httpNode(), await httpNode(), await httpNode()];
  const running = await startSidecar({
    files: { "nodes.json": JSON.stringify(listOf(nodes)) },
    upstream: { discovery: { type: "file", path: "nodes.json" }, size: 3 },
    config: { upstreams: { derived: { from: ["store"], size: 3 } } },
  });
  await running.admin("/v1/upstreams/store/wait?nodes=3");
  const list = async (entries: object[], count: number) => {
    rewrite(join(running.folder, "nodes.json"), JSON.stringify(entries));
    await eventually(async () => (await running.admin("/v1/upstreams/derived")).json.nodes.length).toBe(count);
  };
  return { ...running, nodes, list };
}

test("when two of three nodes leave, the survivor is no majority, and their series and sockets go", async () => {
  const { call, nodes, list, admin } = await discovered();
  await call();
  await list(listOf(nodes).slice(0, 1), 1);
  expect((await call()).json).toMatchObject({ code: "no_quorum", needed: 2, size: 3 });
  expect((await admin("/metrics")).text).not.toMatch(/node="[bc]"/);
  await eventually(() => nodes[1]!.sockets.size + nodes[2]!.sockets.size).toBe(0);
});

test("a node that is listed twice has one vote", async () => {
  const { call, nodes, list } = await discovered();
  const [a, b] = listOf(nodes);
  await list([a!, { ...a, id: "again" }, { ...b, id: "a" }], 1);
  expect((await call()).error).toBe("no_quorum");
});

test("more nodes than `size` raise the quorum, and show in the log and a metric", async () => {
  const { call, nodes, list, metric, logs } = await discovered();
  await list(listOf([...nodes, await httpNode()]), 4);
  expect((await call()).headers["quorate-votes"]).toBe("3/4");
  expect(await metric("quorate_upstream_surplus_nodes", { upstream: "store" })).toBe(1);
  expect(logs).toContainEqual(expect.objectContaining({ level: "warn", upstream: "store", surplus: 1 }));
});

test("/watch tells of the nodes at once, then of suspicions, leaders and reloads", async () => {
  const { call, nodes, addresses, reload, config, quiet } = await stage({ nodes: [answers(503), ok, ok] });
  const watch = await begin(addresses.admin, "/v1/upstreams/store/watch");
  for (let i = 0; i < 3; i++) await call();
  await quiet();
  nodes[0]!.script = ok;
  await call();
  await quiet();
  await reload({ ...config, upstreams: { store: { nodes: listOf(nodes).slice(1) } } });
  await eventually(() => watch.events.map(({ event, data }) => `${event} ${data.id ?? data.size}`)).toEqual([
    ...["configuration 3", "suspect a", "leader b", "restore a", "leader a"],
    ...["configuration 2", "leader b"],
  ]);
});

test("/wait answers as soon as enough nodes are up, and otherwise with timeout or stopping", async () => {
  const { admin, nodes, clock, sidecar } = await stage({ nodes: [ok, refuses] });
  const wait = (query: string) => admin(`/v1/upstreams/store/wait?${query}`);
  expect([(await wait("nodes=1")).status, (await wait("nodes=x")).status, (await wait("timeout=5")).status]).toEqual([
    200, 400, 400,
  ]);
  const timers = clock.pending;
  const [brief, two, three] = [wait("nodes=2&timeout=1ms"), wait("nodes=2"), wait("nodes=3")];
  await eventually(() => clock.pending).toBeGreaterThanOrEqual(timers + 3);
  clock.advance(1);
  expect((await brief).error).toBe("timeout");
  await nodes[1]!.start();
  clock.advance(100);
  expect((await two).status).toBe(200);
  void sidecar.stop();
  expect((await three).error).toBe("stopping");
});

test("a health check goes to its path with the upstream's metadata", async () => {
  const { nodes, clock, column } = await stage({
    nodes: [answers(500)],
    upstream: { health: { path: "/ping", every: "1s", failures: 1 }, metadata: { key: "k" } },
  });
  clock.advance(0);
  await eventually(() => column("state")).toEqual(["suspected"]);
  expect(nodes[0]!.seen).toMatchObject([{ method: "GET", url: "/ping", headers: { key: "k" } }]);
});

test("a watcher that does not read is dropped", () => {
  const { upstream, nodes, clock } = upstreamOf(Array.from({ length: 100 }, (_, i) => `n${i}`));
  const stalled = Object.assign(new Writable({ write() {} }), { writeHead: () => ({ flushHeaders() {} }) });
  new Watchers(() => upstream, clock).watch("store", stalled as any);
  expect(stalled.destroyed).toBe(false);
  for (let i = 0; i < 200 && !stalled.destroyed; i++) upstream.setNodes(nodes.slice(i % 2));
  expect(stalled.destroyed).toBe(true);
});
