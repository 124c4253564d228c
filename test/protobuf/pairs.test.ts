import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { writeFields } from "../../src/protobuf/fields.js";
import { loadData } from "../../src/sidecar/load.js";
import { scratch } from "../support/files.js";
import { grpcClient, metadataOf } from "../support/grpc-client.js";
import { status } from "../support/grpc-node.js";
import { says } from "../support/http.js";
import { pack } from "../support/protos.js";
import { SCHEMA_FILE, shopClient, startShop } from "../support/shop.js";
import { startSidecar } from "../support/sidecar.js";

const entry = { value: "v", version: "9007199254740993", servedBy: "x" };
const hangs = () => new Promise(() => {});
const throws = (error: object) => () => Promise.reject(error);
const details = writeFields([
  [1, 5],
  [
    3,
    writeFields([
      [1, "type.googleapis.com/shop.Key"],
      [2, pack("shop.Key", { key: "k" })],
    ]),
  ],
]);
const missing = throws(status(5, "nø such key", { "grpc-status-details-bin": details, "x-why": "gone" }));

test("gRPC reaches gRPC nodes as bytes, with binary metadata kept exactly, and asks for no schema", async () => {
  const binary = Buffer.from([0, 255, 44]);
  const { rpc, nodes } = await startShop([entry, entry, hangs]);
  expect(await rpc("Get", { key: "k" }, { "x-trace-bin": binary })).toMatchObject({
    code: 0,
    json: entry,
    headers: { "quorate-votes": "2/3", "quorate-node": "a" },
  });
  expect(nodes[0]!.seen[0]).toMatchObject({ json: { key: "k" }, metadata: { "x-trace-bin": binary } });
  expect(nodes.flatMap((node) => node.reflectionMetadata)).toEqual([]);
});

test("a message over 4 MiB passes both ways", async () => {
  const value = "x".repeat(5 << 20);
  const { rpc } = await startShop([({ json }: any) => json]);
  expect((await rpc("Put", { value })).json.value === value).toBe(true);
});

test("a trailers-only error reaches either caller with its code, message and details", async () => {
  const { rpc, post } = await startShop([missing, throws(status(14)), missing]);
  expect(await rpc("Get")).toMatchObject({
    code: 5,
    details: "nø such key",
    trailers: { "grpc-status-details-bin": details, "x-why": "gone" },
  });
  const answer = await post("Get");
  expect([answer.status, answer.headers["x-why"], answer.headers["grpc-message"]]).toEqual([404, "gone", undefined]);
  expect(answer.json).toEqual({
    code: 5,
    status: "NOT_FOUND",
    message: "nø such key",
    details: [{ "@type": "type.googleapis.com/shop.Key", key: "k" }],
  });
});

test("a deadline ends the call, and reaches the nodes", async () => {
  const deadlines: number[] = [];
  const { rpc, nodes } = await startShop([
    (_: any, call: any) => deadlines.push(call.getDeadline() - Date.now()) && entry,
  ]);
  await rpc("Get", {}, {}, 20_000);
  expect(deadlines[0]).toBeLessThan(20_010);
  nodes[0]!.script = hangs;
  expect(await rpc("Get", {}, { "quorate-timeout": "50ms" })).toMatchObject({
    code: 4,
    trailers: { "quorate-error": "timeout" },
  });
});

test("JSON reaches gRPC nodes by reflection, which gets the upstream's credentials", async () => {
  const reply = ({ json }: any, call: any) => {
    call.sendMetadata(metadataOf({ "x-from": "node" }));
    return json;
  };
  const { post, nodes } = await startShop([reply], { upstream: { metadata: { authorization: "Bearer t" } } });
  const body = gzipSync('{"value":"v","version":9007199254740993,"served_by":"x"}');
  const answer = await post("Put", body, {
    "content-encoding": "gzip",
    accept: "*/*",
    "grpc-timeout": "1n",
    "x-to": "node",
  });
  expect([answer.json, answer.headers["content-type"], answer.headers["x-from"]]).toEqual([
    entry,
    "application/json",
    "node",
  ]);
  expect(Object.keys(nodes[0]!.seen[0]!.metadata).sort()).toEqual(["authorization", "x-request-id", "x-to"]);
  expect(nodes[0]!.reflectionMetadata[0].authorization).toBe("Bearer t");
});

test.each([
  ["Get", { kye: "k" }, 400, 'did you mean "key"'],
  ["Get", "{broken", 400, "not valid JSON"],
  ["Gett", {}, 404, 'did you mean "/shop.Store/Get"'],
  ["Upload", {}, 404, "client-streaming"],
])("JSON for %s that is %j is refused before any node is called", async (method, body, code, cause) => {
  const { post, nodes } = await startShop([entry], SCHEMA_FILE);
  const answer = await post(method, body);
  expect([answer.status, answer.json.detail, nodes[0]!.seen]).toEqual([code, expect.stringContaining(cause), []]);
});

test("a gRPC method is not called by GET", async () => {
  const { call } = await startShop([entry], SCHEMA_FILE);
  expect((await call("/shop.Store/Put")).json.detail).toContain("POST");
});

test("a header that gRPC cannot carry fails that call alone, and is named", async () => {
  const { post } = await startShop([entry], SCHEMA_FILE);
  expect((await post("Get", {}, { "x-name": "é" })).json.detail).toMatch(/x-name.*ASCII/);
  expect((await post("Get")).json).toEqual(entry);
});

test("gRPC reaches HTTP nodes as a POST of ProtoJSON", async () => {
  const newer = says(gzipSync('{"value":"v","version":9007199254740993,"served_by":"x","added":1}'), 201, {
    "content-encoding": "gzip",
    etag: "e",
  });
  const { addresses, nodes } = await startSidecar({ ...SCHEMA_FILE, grpc: true, nodes: [newer] });
  expect(await shopClient(addresses.grpc)("Put", entry, { "x-to": "node" })).toMatchObject({
    code: 0,
    json: entry,
    headers: { etag: "e" },
  });
  expect(nodes[0]!.seen[0]).toMatchObject({
    method: "POST",
    url: "/shop.Store/Put",
    json: entry,
    headers: { "content-type": "application/json", "x-to": "node" },
  });
});

test.each([
  [404, { message: "no such key" }, 5, "no such key"],
  [409, { code: 6, message: "taken" }, 6, "taken"],
  [409, { code: 5 }, 10, '{"code":5}'],
  [412, "", 9, "HTTP status 412"],
  [200, { version: true }, 13, expect.stringMatching(/reply of a does not fit.*"version"/)],
])("an HTTP node's %i with %j is code %i to a gRPC caller", async (http, body, code, message) => {
  const { addresses } = await startSidecar({ ...SCHEMA_FILE, grpc: true, nodes: [says(body, http)] });
  expect(await shopClient(addresses.grpc)("Get")).toMatchObject({ code, details: message });
});

test("one route on HTTP nodes serves both callers with the same expressions, and other paths as they are", async () => {
  const bodies = ['{"servedBy":"a"}', '{"servedBy":"b", "version":"10"}', '{"servedBy":"c","version":9}'];
  const { addresses, call } = await startSidecar({
    ...SCHEMA_FILE,
    grpc: true,
    nodes: bodies.map((body) => says(body)),
    routes: [
      {
        match: { path: "/shop.Store/*" },
        policy: { type: "newest", quorum: "all", by: "[reply.body.version, reply.body.served_by]" },
      },
      { policy: "collect" },
    ],
  });
  expect((await shopClient(addresses.grpc)("Get")).json).toEqual({ servedBy: "b", version: "10" });
  expect((await call("/shop.Store/Get", { body: {} })).text).toBe(bodies[1]);
  expect((await call("/other")).json.nodes[0].body).toEqual({ servedBy: "a" });
});

test("without a schema, whatever needs one names the key, and the rest works on bytes", async () => {
  const routes = [{ match: { path: "/shop.Store/Put" }, policy: "merge" }, { policy: "agree" }];
  const { rpc, post } = await startShop([entry, entry], { routes }, { reflection: false });
  expect((await rpc("Put")).details).toContain("`schema`");
  expect((await post("Get")).json.detail).toContain("`schema`");
  expect((await rpc("Get")).json).toEqual(entry);
  const { addresses } = await startSidecar({ grpc: true, nodes: [says({})] });
  expect((await shopClient(addresses.grpc)("Get")).details).toContain("`schema`");
});

test("a malformed message is refused on a route that reads messages", async () => {
  const { addresses } = await startShop([entry], { route: { policy: "merge" } });
  const result = await grpcClient(addresses.grpc).call("/shop.Store/Get", Buffer.from([0x0a, 0x7f]));
  expect(result).toMatchObject({ code: 3, details: expect.stringContaining("not a valid shop.Key") });
});

test("an upstream made from others has their schema", async () => {
  const config = { upstreams: { near: { from: ["store"] } } };
  const { post } = await startShop(
    [entry],
    { ...SCHEMA_FILE, config, route: { upstream: "near" } },
    { reflection: false },
  );
  expect((await post("Get")).json).toEqual(entry);
});

test("an unusable schema file is a mistake in the config", async () => {
  const schema = `${scratch({ "kv.binpb": "not a set" })}/kv.binpb`;
  const data = {
    upstreams: { store: { protocol: "grpc", schema, nodes: ["127.0.0.1:1"] } },
    routes: [{ upstream: "store" }],
  };
  await expect(loadData(data)).rejects.toThrow(/upstreams.store.schema.*not a descriptor set/);
});
