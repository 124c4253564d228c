import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { startSidecar } from "../../test/support/sidecar.js";
import { buildGo } from "../support/go.js";

const run = promisify(execFile);
const root = join(import.meta.dirname, "../..");
const protos = join(root, "build/gorums");
const schema = join(protos, "notes.binpb");
let peer: string;

beforeAll(async () => {
  peer = await buildGo("interop/gorums", "./peer", "gorums-peer");
  const module = await run("go", ["list", "-m", "-f", "{{.Dir}}", "github.com/relab/gorums"], {
    cwd: import.meta.dirname,
  });
  rmSync(protos, { recursive: true, force: true });
  mkdirSync(protos, { recursive: true });
  copyFileSync(join(module.stdout.trim(), "gorums.proto"), join(protos, "gorums.proto"));
  copyFileSync(join(import.meta.dirname, "notes.proto"), join(protos, "notes.proto"));
  await run(join(root, "node_modules/.bin/buf"), ["build", "--as-file-descriptor-set", "-o", schema], { cwd: protos });
});

async function startServer() {
  const child = spawn(peer, [schema, "serve"], { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill());
  const [line] = await once(child.stdout, "data");
  return { child, address: String(line).trim() };
}

async function startCluster(route = {}) {
  const servers = await Promise.all([startServer(), startServer(), startServer()]);
  const sidecar = await startSidecar({
    grpc: true,
    upstream: {
      protocol: "gorums-v0.11",
      schema,
      nodes: servers.map(({ address }) => address),
      metadata: { "x-fixed": "f" },
    },
    route: { policy: "agree", ...route },
  });
  const post = (method: string, json: unknown, headers = {}) =>
    sidecar.call(`/notes.Notes/${method}`, {
      body: JSON.stringify(json),
      headers: { "content-type": "application/json", ...headers },
    });
  return { ...sidecar, servers, post };
}

test("JSON reaches Gorums servers: a status, a multicast, and a read that outlives one of them", async () => {
  const { post, servers } = await startCluster();
  const missing = await post("Read", {});
  expect([missing.status, JSON.parse(missing.text)]).toMatchObject([
    404,
    { message: "no note, så far", details: [{ value: "hint" }] },
  ]);
  expect((await post("Write", "hello")).status).toBe(202);
  servers[0].child.kill("SIGKILL");
  const read = await post("Read", {});
  expect([read.text, read.headers["quorate-votes"], read.headers["x-fixed"]]).toEqual(['"hello"', "2/3", undefined]);
});

test("a handler sees the call's metadata, and the fixed metadata of both the stream and the message", async () => {
  const { post } = await startCluster();
  expect((await post("Metadata", "x-call", { "x-call": "c" })).text).toBe('"c"');
  expect((await post("Metadata", "x-fixed")).text).toBe('"f,f"');
});

test("a streaming method is correctable", async () => {
  const { post } = await startCluster({ policy: { type: "agree", quorum: "all" } });
  const { headers, text } = await post("Revise", "final");
  expect(headers["content-type"]).toMatch(/^text\/event-stream/);
  expect(text).toMatch(/event: level\n.*event: done\ndata: {"level":3,"body":"(draft|final)"}/s);
});

test("a Gorums client calls the sidecar as one of its nodes", async () => {
  const { address } = await startServer();
  const { addresses } = await startSidecar({
    grpc: true,
    upstream: { protocol: "gorums-v0.11", schema, nodes: [address] },
  });
  expect(JSON.parse((await run(peer, [schema, "call", addresses.grpc])).stdout)).toEqual({
    missing: ["NotFound", "no note, så far", 1],
    read: "hello",
    "x-stream": "s",
    "x-call": "c",
    revised: "draft",
  });
});
