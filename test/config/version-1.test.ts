import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { configJsonSchema } from "../../src/config/schema/file.js";
import { authority } from "../support/certificates.js";
import { load } from "./load.js";

const text = readFileSync(new URL("version-1.yaml", import.meta.url), "utf8");

test("a version 1 file that uses every key keeps its meaning", async () => {
  const { ca, issue } = authority();
  const proto = 'syntax = "proto3"; package kv; message M {} service S { rpc Get(M) returns (M); }';
  const files = { ca, ...issue("a"), token: "t", "own.mjs": "export function run() {}", "kv.proto": proto };
  expect((await load(text, {}, files)).settings).toMatchObject({
    listen: { grpc: { address: { host: "0.0.0.0", port: 7401 }, open: true }, admin: { token: "plain" } },
    limits: { body: 4_194_304, calls: 100, nodeInFlight: 10, buffered: 67_108_864, depth: 32 },
    shutdown: { delay: 5000, grace: 60_000 },
    upstreams: {
      store: { backoff: { firstMs: 50, maxMs: 2000 }, metadata: { authorization: { prefix: "Bearer " } } },
      names: { pool: { size: 8, min: 3, every: 10_000, mirror: 0.05 } },
    },
    policies: { same: { quorum: { percent: 67 } }, own: { options: { ratio: 1.5 } } },
    routes: { 0: { policy: "fresh", timeout: 2000, linger: 100 }, 1: { policy: { type: "majority" } } },
  });
});

function* keysIn(value: any, of: (object: any) => object | undefined): Generator<string> {
  if (typeof value !== "object" || value === null) return;
  yield* Object.keys(of(value) ?? {});
  for (const inner of Object.values(value)) yield* keysIn(inner, of);
}

test("that file has every key of the JSON Schema", () => {
  const used = new Set(keysIn(parse(text, { merge: true }), (object) => object));
  const known = [...keysIn(configJsonSchema(), (object) => object.properties)];
  expect(known).toContain("nodeInFlight");
  expect(known.filter((key) => !used.has(key))).toEqual([]);
});
