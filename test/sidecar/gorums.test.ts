import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WIRES } from "../../src/gorums/wire.js";
import { authority } from "../support/certificates.js";
import { grpcClient } from "../support/grpc-client.js";
import { startSidecar } from "../support/sidecar.js";
import { until } from "../support/until.js";
import { gorumsClient, gorumsNode } from "../transports/gorums/peers.js";

const GET = "/kv.Store/Get";
const listed = (...nodes) => nodes.map(({ peer }) => `127.0.0.1:${peer.port}`);
const inbound = (peers: number[]) => ({ protocol: "gorums", discovery: { type: "inbound", peers } });
const callOf = ({ addresses }) => {
  const { call } = grpcClient(addresses.grpc);
  return (text = "x", metadata?, timeoutMs?) => call(GET, Buffer.from(text), metadata, timeoutMs);
};
const idsOf = async (sidecar, upstream = "store") =>
  JSON.parse((await sidecar.admin(`/v1/upstreams/${upstream}`)).text).nodes.map(({ id }) => id);

describe.each(Object.entries(WIRES))("%s", (protocol, wire) => {
  test("a majority answers while one node hangs, and a call that times out leaves the streams alone", async () => {
    const nodes = [await gorumsNode(wire), await gorumsNode(wire), await gorumsNode(wire)];
    for (const node of nodes)
      node.script = ({ seq, payload }) => (String(payload) === "hang" ? undefined : { seq, payload });
    nodes[2].script = () => undefined;
    const call = callOf(await startSidecar({ grpc: true, upstream: { protocol, nodes: listed(...nodes) } }));
    expect((await call("hang", { "quorate-timeout": "50ms" })).code).toBe(4);
    const { message, headers } = await call("hello");
    expect([String(message), headers["quorate-votes"]]).toEqual(["hello", "2/3"]);
    expect(nodes.map(({ streams }) => streams.length).slice(0, 2)).toEqual([1, 1]);
  });

  test("a Gorums client gets no reply to a multicast, and an error for a method with no route", async () => {
    const node = await gorumsNode();
    const { addresses } = await startSidecar({
      grpc: true,
      upstream: { protocol: "gorums", nodes: listed(node) },
      routes: [{ match: { path: "/kv.Store/Note" }, mode: "multicast" }, { match: { path: GET } }],
    });
    const client = gorumsClient(addresses.grpc, { wire });
    client.send({ seq: 1n, method: "kv.Store.Note" });
    client.send({ seq: 2n, method: "kv.Store.Other" });
    client.send({ seq: 3n, payload: "x" });
    await client.answerTo(3n);
    expect(client.seen.map(({ seq, status }) => `${seq}: ${status.code}`)).toEqual(["2: 12", "3: 0"]);
    expect(node.seen.map(({ method }) => method)).toEqual(["kv.Store.Note", "kv.Store.Get"]);
  });

  test("a request over limits.body is refused alone, and one of exactly that size passes", async () => {
    const node = await gorumsNode();
    const { addresses } = await startSidecar({
      grpc: true,
      upstream: { protocol: "gorums", nodes: listed(node) },
      config: { limits: { body: 1024 } },
    });
    const client = gorumsClient(addresses.grpc, { wire });
    const replies = [1025, 500_000, 1024].map((size, i) => {
      client.send({ seq: BigInt(i + 1), payload: Buffer.alloc(size) });
      return client.answerTo(BigInt(i + 1));
    });
    const tooLarge = { status: { code: 8, message: "the request is larger than limits.body (1KiB)" } };
    expect(await Promise.race([Promise.all(replies), client.ended])).toMatchObject([
      tooLarge,
      tooLarge,
      { status: { code: 0 }, payload: Buffer.alloc(1024) },
    ]);
  });
});

test("the listener's token guards the Gorums stream", async () => {
  const node = await gorumsNode();
  const { addresses } = await startSidecar({
    upstream: { protocol: "gorums", nodes: listed(node) },
    config: { listen: { grpc: { address: "127.0.0.1:0", token: "secret" } } },
  });
  expect((await gorumsClient(addresses.grpc).ended).code).toBe(16);
  const client = gorumsClient(addresses.grpc, { headers: { "quorate-token": "secret" } });
  client.send({ seq: 1n });
  expect([(await client.answerTo(1n)).status.code, String(node.seen[0].entries).includes("secret")]).toEqual([
    0,
    false,
  ]);
});

test("inbound peers vote once each, of all listed ids, and stay through a reload", async () => {
  const sidecar = await startSidecar({ grpc: true, upstream: inbound([1, 2, 3]) });
  const call = callOf(sidecar);
  await Promise.all([1, 1, 4].map((id) => gorumsClient(sidecar.addresses.grpc, { id }).opened));
  expect((await sidecar.admin("/v1/upstreams/store/wait?nodes=1&timeout=20s")).status).toBe(200);
  expect((await call()).code).toBe(14);
  expect(await sidecar.reload({ ...sidecar.config, upstreams: { store: inbound([1, 2, 4]) } })).toBe(true);
  expect([await idsOf(sidecar), (await call()).headers["quorate-votes"]]).toEqual([["1", "4"], "2/3"]);
});

test("peers that leave take their nodes and metric series with them", async () => {
  const sidecar = await startSidecar({
    grpc: true,
    upstream: { discovery: { type: "inbound", anonymous: true }, size: "discovered" },
    route: { policy: "all" },
  });
  const peers = Array.from({ length: 50 }, () => gorumsClient(sidecar.addresses.grpc, { id: 0 }));
  await sidecar.admin("/v1/upstreams/store/wait?nodes=50&timeout=20s");
  expect((await callOf(sidecar)()).headers["quorate-votes"]).toBe("50/50");
  expect(await sidecar.metric("quorate_node_requests_total")).toBe(50);
  for (const peer of peers) peer.leave();
  await until(async () => (await idsOf(sidecar)).length === 0);
  expect(await sidecar.metric("quorate_node_requests_total")).toBeUndefined();
});

async function startPeer(hub: string, peerId: number, tls?, files?) {
  const app = await gorumsNode();
  const peer = await startSidecar({
    upstream: { protocol: "gorums", nodes: listed(app) },
    config: { shutdown: { grace: "20s" }, upstreams: { hub: { protocol: "gorums", peerId, nodes: [hub], tls } } },
    files,
  });
  return { ...peer, app };
}

test("a sidecar that dials out carries calls to its app, and answers the open one when it stops", async () => {
  const hub = await startSidecar({ grpc: true, upstream: inbound([7]) });
  const peer = await startPeer(hub.addresses.grpc, 7);
  await hub.admin("/v1/upstreams/store/wait?nodes=1&timeout=20s");
  const call = callOf(hub);
  const { message, headers } = await call("there", { "x-call": "1" });
  expect([String(message), headers["quorate-node"]]).toEqual(["there", "7"]);
  expect(peer.app.seen[0].entries).toContainEqual(["x-call", "1"]);

  peer.app.script = () => undefined;
  const open = call();
  await until(() => peer.app.seen.length === 2);
  const stopped = peer.sidecar.stop();
  peer.app.send({ seq: 2n, payload: "last" });
  await stopped;
  expect(String((await open).message)).toBe("last");
  await until(async () => (await idsOf(hub)).length === 0);
});

test("a peer cannot claim an id that its certificate does not name", async () => {
  const { ca, issue } = authority();
  const tls = { ca: "ca", cert: "cert", key: "key" };
  const hub = await startSidecar({
    upstream: inbound([1, 2]),
    config: { listen: { grpc: { address: "127.0.0.1:0", tls } } },
    files: { ca, ...issue("127.0.0.1") },
  });
  const files = { ca, ...issue("peer-1") };
  const impostor = await startPeer(hub.addresses.grpc, 2, tls, files);
  await startPeer(hub.addresses.grpc, 1, tls, files);
  await hub.admin("/v1/upstreams/store/wait?nodes=1&timeout=20s");
  await until(() => hub.logs.some(({ cause }) => cause === "the client certificate is for peer 1, not 2"));
  await until(() => impostor.logs.some(({ level, cause }) => level === "warn" && /PERMISSION_DENIED/.test(cause)));
  expect(await idsOf(hub)).toEqual(["1"]);
});

test("a shutdown ends the streams that clients keep open, with the reason", async () => {
  const { sidecar, addresses } = await startSidecar({ grpc: true, upstream: inbound([1]) });
  const client = gorumsClient(addresses.grpc, { id: 1 });
  await client.opened;
  await sidecar.stop();
  expect(await client.ended).toEqual({ code: 14, message: "the sidecar is shutting down" });
});

test("an inbound upstream needs the grpc listener", async () => {
  await expect(startSidecar({ upstream: inbound([1]) })).rejects.toThrow(/set listen.grpc/);
});

test("a peer's reply over limits.body fails that call, and the peer keeps its seat", async () => {
  const hub = await startSidecar({ grpc: true, upstream: inbound([1]), config: { limits: { body: 1024 } } });
  const peer = gorumsClient(hub.addresses.grpc, { id: 1 });
  peer.script = ({ seq, payload }) => ({ seq, payload: Buffer.alloc(Number(String(payload))) });
  await hub.admin("/v1/upstreams/store/wait?nodes=1&timeout=20s");
  const call = callOf(hub);
  expect((await call("500000")).details).toContain("limits.body");
  expect((await call("1024")).message.length).toBe(1024);
});

test("a reply with more metadata than a caller could take fails its node", async () => {
  const node = await gorumsNode();
  node.script = ({ seq }) => ({ seq, entries: [["x-big", "a".repeat(100_000)]] });
  const call = callOf(await startSidecar({ grpc: true, upstream: { protocol: "gorums", nodes: listed(node) } }));
  expect(await call()).toMatchObject({ code: 14, details: expect.stringContaining("metadata is larger than 16KiB") });
});

test("stream metadata that gRPC does not allow is left out, and never logged", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const node = await gorumsNode();
  const { addresses } = await startSidecar({ grpc: true, upstream: { protocol: "gorums", nodes: listed(node) } });
  const client = gorumsClient(addresses.grpc, { headers: { authorization: "sécret", "x!": "secret", "x-ok": "1" } });
  client.send({ seq: 1n });
  await client.answerTo(1n);
  expect(printed.mock.calls).toEqual([]);
  expect(node.seen[0].entries.map(([name]) => name)).toEqual(["x-ok", "x-request-id"]);
});

test("a sidecar shows its upstream's token to a hub, and to no app behind it", async () => {
  const app = await gorumsNode();
  const hub = await startSidecar({
    upstream: inbound([7]),
    config: {
      listen: { grpc: { address: "127.0.0.1:0", token: "secret" } },
      upstreams: { app: { protocol: "gorums", nodes: listed(app) } },
    },
    routes: [{ upstream: "app" }],
  });
  const dial = (token) =>
    startSidecar({
      grpc: true,
      upstream: { protocol: "gorums", peerId: 7, token, nodes: [hub.addresses.grpc] },
      files: { token: "secret\n" },
    });
  const stranger = await dial("wrong");
  await until(() => stranger.logs.some(({ cause }) => /UNAUTHENTICATED/.test(cause)));
  expect(await idsOf(hub)).toEqual([]);
  const peer = await dial({ file: "token" });
  expect((await hub.admin("/v1/upstreams/store/wait?nodes=1&timeout=20s")).status).toBe(200);
  expect((await callOf(peer)()).code).toBe(0);
  expect(JSON.stringify([app.seen[0].entries, app.headers, peer.logs, hub.logs])).not.toContain("secret");
});
