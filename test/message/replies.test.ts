import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { says } from "../support/http.js";
import { startSidecar } from "../support/sidecar.js";

const TEXT = '{"name":"blåbær","n":1}';
const typed = (type: string) => ({ "content-type": type });
const coded = (coding: string) => ({ "content-encoding": coding });

test.each<[string, Buffer, object]>([
  ["a byte-order mark", Buffer.from(`\ufeff${TEXT}`), {}],
  ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16(), typed("application/json; charset=utf-16")],
  ["a declared charset", Buffer.from(TEXT, "latin1"), typed('Application/JSON;Charset="ISO-8859-1"')],
  ["a charset that is no standard's", Buffer.from(TEXT), typed("application/json; charset=utf8mb4")],
  ["a vendor media type", Buffer.from(TEXT), typed("application/vnd.shop.v2+json; version=2")],
  ["gzip", gzipSync(TEXT), coded("GZIP")],
  ["deflate", deflateSync(TEXT), coded("deflate")],
  ["bare deflate", deflateRawSync(TEXT), coded("deflate")],
  ["brotli", brotliCompressSync(TEXT), coded("br")],
  ["two codings", brotliCompressSync(gzipSync(TEXT)), coded("gzip, br")],
])("a JSON reply with %s agrees with a plain one, and is passed on as it came", async (_how, bytes, headers) => {
  const nodes = [says(bytes, 200, { ...headers }), says({ n: 1, name: "blåbær" })];
  const { call } = await startSidecar({ nodes, route: { policy: "agree" } });
  expect(await call()).toMatchObject({ status: 200, bytes, headers: { ...headers, "quorate-votes": "2/2" } });
});
