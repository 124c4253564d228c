import type { IncomingMessage, RequestListener } from "node:http";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { httpSource } from "../../src/discovery/http.js";
import { ManualClock } from "../support/clock.js";
import { until } from "../support/until.js";
import { follow, looked, parseList, serve } from "./follow.js";

const LIST = '["a:1"]';
const HUGE = `[]${" ".repeat(4 * 2 ** 20)}`;

const send =
  (body: string | Buffer, headers = {}, status = 200): RequestListener =>
  (_, response) =>
    response.writeHead(status, headers).end(body);

async function followUrl(answer: RequestListener, everyMs = 1000) {
  const registry = { answer, requests: [] as IncomingMessage[] };
  const address = await serve((request, response) => {
    registry.requests.push(request);
    registry.answer(request, response);
  });
  const clock = new ManualClock();
  const url = `http://me:secret@${address}/nodes?key=secret`;
  return { registry, address, clock, seen: follow(httpSource({ url, everyMs, parse: parseList, clock })) };
}

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["br", brotliCompressSync],
])("a list compressed with %s is read", async (coding, compress) => {
  const { seen } = await followUrl(send(compress(LIST), { "content-encoding": coding }));
  await looked(seen);
  expect(seen.ids()).toEqual(["a:1"]);
});

test.each<[string, RequestListener, RegExp]>([
  ["an error status", send("[]", {}, 500), /: status 500$/],
  ["a missing page", send("[]", {}, 404), /: status 404$/],
  ["a malformed list", send("<html>"), /JSON/],
  ["an oversized list", send(HUGE), /larger than 4MiB/],
  ["a list that inflates hugely", send(gzipSync(HUGE), { "content-encoding": "gzip" }), /larger than 4MiB/],
  ["broken compression", send("[]", { "content-encoding": "gzip" }), /not valid gzip/],
  ["a redirect loop", send("", { location: "/nodes" }, 302), /more than 5 redirects/],
  ["a redirect off HTTP", send("", { location: "file:///nodes" }, 302), /to file: is not followed/],
  [
    "an answer that is cut short",
    (request, response) => response.writeHead(200, { "content-length": 9 }).write("[]", () => request.socket.end()),
    /connection reset/,
  ],
])("%s keeps the last list and names the cause, but no secret", async (_, answer, cause) => {
  const { registry, clock, seen } = await followUrl(send(LIST));
  await looked(seen);
  registry.answer = answer;
  await looked(seen, clock);
  expect(seen.errors).toEqual([expect.stringMatching(cause)]);
  expect(seen.errors[0]).not.toContain("secret");
  expect(seen.lists).toHaveLength(1);
  registry.answer = send('["b:1"]');
  await looked(seen, clock);
  expect(seen.ids()).toEqual(["b:1"]);
});

test("the URL's credentials go to its own server, and not where that redirects", async () => {
  const sent: unknown[] = [];
  const other = await serve((request, response) => {
    sent.push(request.headers.authorization);
    response.end(LIST);
  });
  const { registry, seen } = await followUrl(send("", { location: `http://${other}/` }, 307));
  await looked(seen);
  expect(seen.ids()).toEqual(["a:1"]);
  expect([registry.requests[0]?.headers.authorization, sent]).toEqual([`Basic ${btoa("me:secret")}`, [undefined]]);
});

test("a server that never finishes is cut off, and is asked nothing meanwhile", async () => {
  const { registry, address, clock, seen } = await followUrl((_, response) => response.write("["));
  const request = await until(() => registry.requests[0]);
  await looked(seen, clock, 10_000);
  expect(seen.errors).toEqual([`http://${address}/nodes: no answer within 10s`]);
  expect(registry.requests).toHaveLength(1);
  await until(() => request.socket.destroyed);
});

test("until the first node is found, a look does not wait for the whole interval", async () => {
  const { registry, clock, seen } = await followUrl(send("", {}, 503), 60_000);
  await looked(seen);
  registry.answer = send(LIST);
  await looked(seen, clock, 100);
  expect(seen.ids()).toEqual(["a:1"]);
});

test("stopping ends the open request, leaves no timer and tells nothing more", async () => {
  const { registry, clock, seen } = await followUrl(() => {});
  const request = await until(() => registry.requests[0]);
  seen.stop();
  await until(() => request.socket.destroyed);
  expect([clock.pending, seen.lists, seen.errors]).toEqual([0, [], []]);
});
