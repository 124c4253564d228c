import { randomBytes } from "node:crypto";
import { METHODS } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { hangs, ok, says } from "../../support/http.js";
import { startSidecar } from "../../support/sidecar.js";
import { until } from "../../support/until.js";
import { dial, head, writes } from "../../support/wire.js";

const valuesOf = (raw: string[], name: string) => raw.filter((_, i) => i % 2 && raw[i - 1].toLowerCase() === name);

test("every method reaches each node with its body, whatever the content type says", async () => {
  const { call, nodes } = await startSidecar({ nodes: [ok, ok], route: { policy: "all" } });
  for (const method of METHODS.filter((each) => each !== "CONNECT")) {
    const body = randomBytes(100);
    const headers = { "content-type": "application/json; ;=", "content-length": 100 };
    expect((await call("/x", { method, body, headers })).status, method).toBe(200);
    for (const { seen } of nodes)
      expect(seen.at(-1)).toMatchObject({ method, body, headers: { "content-length": "100" } });
  }
});

test.each(["/a%2Fb/%zz/%E0?x=1&x=2&y=%", "//a//b/", "/a/./b/../c", "/;v=1?", `/${"a".repeat(9000)}`])(
  "odd target %# reaches the node as it was sent",
  async (target) => {
    const { call, nodes } = await startSidecar({ nodes: [ok] });
    expect((await call(target)).status).toBe(200);
    expect(nodes[0].seen[0].url).toBe(target);
  },
);

test("a node gets the app's headers in order, with its own Host and nothing else but a request id", async () => {
  const { addresses, nodes } = await startSidecar({ nodes: [ok] });
  const sent = ["X-A: 1", "Cookie: a=1", "X-A: 2", "Cookie: b=2", "X-Empty:", "X-Text: caf\xc3\xa9"];
  await (await dial(addresses.http, head("GET /x", ...sent))).hears("200 OK");
  expect(nodes[0].seen[0].rawHeaders).toEqual([
    ...["host", nodes[0].address, "connection", "keep-alive", "x-a", "1", "cookie", "a=1", "x-a", "2", "cookie", "b=2"],
    ...["x-empty", "", "x-text", "caf\xc3\xa9", "x-request-id", expect.stringMatching(/^[\da-f-]{36}$/)],
  ]);
});

test("a body's length is honoured after more than a thousand headers", async () => {
  const { addresses, nodes } = await startSidecar({ nodes: [ok] });
  const many = Array.from({ length: 1500 }, () => "a: 1");
  await (await dial(addresses.http, `${head("PUT /x", ...many, "Content-Length: 5")}hello`)).hears("200 OK");
  expect(String(nodes[0].seen[0].body)).toBe("hello");
});

test("hop-by-hop headers, and those that Connection lists, are dropped both ways", async () => {
  const reply = { connection: "X-Back", "x-back": "1", "proxy-authenticate": "Basic", upgrade: "h2", "x-kept": "1" };
  const { addresses, nodes } = await startSidecar({ nodes: [says({}, 200, reply)] });
  const hops = ["Connection: keep-alive, X-Hop", "Connection: x-two", "X-Hop: 1", "X-Two: 2", "Keep-Alive: timeout=5"];
  const more = ["TE: trailers", "Proxy-Authorization: Basic x", "Proxy-Connection: close", "X-Kept: 1"];
  const answer = await (await dial(addresses.http, head("GET /x", ...hops, ...more))).hears("{}");
  expect(Object.keys(nodes[0].seen[0].headers)).toEqual(["host", "connection", "x-kept", "x-request-id"]);
  expect(answer).toContain("x-kept: 1");
  expect(answer).not.toMatch(/x-back|proxy-authenticate|upgrade/i);
});

test("a client that offers an upgrade to h2c is served over HTTP/1.1, body and all", async () => {
  const { addresses, nodes } = await startSidecar({ nodes: [ok] });
  const offer = ["Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABk"];
  const wire = await dial(addresses.http, `${head("POST /x", ...offer, "Content-Length: 2")}hi`);
  await wire.hears("200 OK");
  wire.write(head("GET /y", ...offer));
  await wire.hears(/200 OK.*200 OK/s);
  expect(nodes[0].seen.map(({ body, headers }) => [String(body), headers.upgrade])).toEqual([
    ["hi", undefined],
    ["", undefined],
  ]);
});

test("Expect: 100-continue is answered by the sidecar, and not passed on", async () => {
  const { addresses, nodes } = await startSidecar({ nodes: [ok] });
  const wire = await dial(addresses.http, head("PUT /x", "Expect: 100-continue", "Content-Length: 2"));
  await wire.hears("100 Continue");
  wire.write("hi");
  await wire.hears("200 OK");
  expect([String(nodes[0].seen[0].body), nodes[0].seen[0].headers.expect]).toEqual(["hi", undefined]);
});

test("a body that will be refused is not invited", async () => {
  const { addresses } = await startSidecar({ nodes: [ok], config: { limits: { body: 10 } } });
  const wire = await dial(addresses.http, head("PUT /x", "Expect: 100-continue", "Content-Length: 11"));
  expect(await wire.hears("too_large")).toMatch(/^HTTP\/1.1 413/);
});

test("a chunked body arrives whole with a length, however small its chunks", async () => {
  const { addresses, nodes } = await startSidecar({ nodes: [ok] });
  const text = randomBytes(2500).toString("hex");
  const chunks = [...text].map((char) => `1;ext=1\r\n${char}\r\n`).join("");
  const request = `${head("POST /x", "Transfer-Encoding: Chunked")}${chunks}0\r\nX-Sum: 1\r\n\r\n`;
  await (await dial(addresses.http, request)).hears("200 OK");
  const [{ body, headers }] = nodes[0].seen;
  expect([String(body), headers["content-length"], headers["x-sum"]]).toEqual([text, "5000", undefined]);
});

test("repeated headers, trailers and compressed bytes of a reply reach the app as they were", async () => {
  const bytes = gzipSync("hello");
  const disposition = 'attachment; filename="caf\xc3\xa9"';
  const { call } = await startSidecar({
    nodes: [
      (_seen, response) => {
        const repeated = ["set-cookie", "a=1", "set-cookie", "b=2", "content-disposition", disposition];
        response.writeHead(201, [...repeated, "content-encoding", "gzip"]).addTrailers({ "x-sum": "7" });
        response.end(bytes);
      },
    ],
  });
  const answer = await call();
  expect(answer).toMatchObject({ status: 201, bytes, response: { trailers: { "x-sum": "7" } } });
  expect(answer.headers).toMatchObject({ "content-encoding": "gzip", "content-disposition": disposition });
  expect(answer.headers["set-cookie"]).toEqual(["a=1", "b=2"]);
  expect(answer.headers["content-type"]).toBeUndefined();
  expect(valuesOf(answer.response.rawHeaders, "date")).toHaveLength(1);
});

test.each([
  ["HEAD", "200 OK\r\ncontent-length: 42", "42"],
  ["HEAD", "200 OK\r\ntransfer-encoding: chunked", undefined],
  ["GET", "204 No Content", undefined],
  ["GET", "204 No Content\r\ncontent-length: 0", undefined],
  ["GET", "304 Not Modified", undefined],
  ["GET", "304 Not Modified\r\ncontent-length: 42", "42"],
])("%s answered with %j has no body, and the connection goes on", async (method, reply, length) => {
  const script = writes(`HTTP/1.1 ${reply}\r\n\r\n`, "stays");
  const { addresses, nodes } = await startSidecar({ nodes: [script, script], route: { policy: "agree" } });
  const wire = await dial(addresses.http, head(`${method} /x`));
  const answer = await wire.hears(/\r\n\r\n$/);
  expect(answer.slice(9, 12)).toBe(reply.slice(0, 3));
  expect(/content-length: (\d+)/i.exec(answer)?.[1]).toBe(length);
  for (const node of nodes) node.script = ok;
  for (const node of nodes) for (const socket of node.sockets) socket.destroy();
  wire.write(head("GET /y"));
  expect((await wire.hears('"v"')).slice(answer.length)).toMatch(/^HTTP\/1.1 200/);
});

test("an HTTP/1.0 caller gets a whole answer and a closed connection", async () => {
  const { addresses } = await startSidecar({ nodes: [ok] });
  expect(await (await dial(addresses.http, "GET /x HTTP/1.0\r\n\r\n")).closed).toMatch(/200 OK.*\r\n\r\n\{"v":1\}$/s);
});

test("pipelined requests are answered in their order", async () => {
  const { addresses, nodes } = await startSidecar({ nodes: [hangs] });
  const wire = await dial(addresses.http, head("GET /1") + head("GET /2"));
  await until(() => nodes[0].seen.length === 2);
  for (const path of ["/2", "/1"]) nodes[0].seen.find(({ url }) => url === path)!.response.end(`<${path}>`);
  expect(await wire.hears("</2>")).toMatch(/<\/1>.*<\/2>/s);
});

test("pipelined requests whose caller leaves give back their calls and their bytes", async () => {
  const script = (seen, response) => seen.url === "/quick" && response.end(Buffer.alloc(50_000));
  const { addresses, nodes, metric } = await startSidecar({ nodes: [script] });
  const wire = await dial(addresses.http, head("GET /slow") + head("GET /quick") + head("GET /slow"));
  await until(async () => nodes[0].seen.length === 3 && (await metric("quorate_calls_in_flight")) === 2);
  wire.socket.destroy();
  await until(async () => (await metric("quorate_calls_in_flight")) === 0);
  await until(async () => (await metric("quorate_buffered_bytes")) === 0);
});

test("a request that is abandoned half-way reaches no node and holds nothing", async () => {
  const { addresses, nodes, metric } = await startSidecar({ nodes: [ok] });
  const wire = await dial(addresses.http, `${head("PUT /x", "Content-Length: 10")}12345`);
  await until(async () => (await metric("quorate_buffered_bytes")) === 5);
  wire.socket.end();
  await until(async () => (await metric("quorate_buffered_bytes")) === 0);
  expect(nodes[0].seen).toEqual([]);
});

test.each([
  ["garbage", "\x16\x03\x01 hello\r\n\r\n", "not valid HTTP/1.1"],
  ["the HTTP/2 preface", "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", "listen.grpc"],
  ["two lengths", `${head("PUT /x", "Content-Length: 1", "Content-Length: 2")}ab`, "not valid"],
  ["a length and chunks", `${head("PUT /x", "Content-Length: 5", "Transfer-Encoding: chunked")}0\r\n\r\n`, "not valid"],
  ["a broken chunk", `${head("PUT /x", "Transfer-Encoding: chunked")}zz\r\n`, "not valid"],
  ["another transfer coding", `${head("PUT /x", "Transfer-Encoding: gzip, chunked")}1\r\na\r\n0\r\n\r\n`, "chunked"],
  ["two Host headers", head("GET /x", "Host: other"), "more than one Host"],
  ["CONNECT", head("CONNECT app:80"), "CONNECT"],
])("%s gets bad_request and reaches no node", async (_what, request, cause) => {
  const { addresses, nodes, call } = await startSidecar({ nodes: [ok] });
  const answer = await (await dial(addresses.http, request)).hears(/\}\n?$/);
  expect(answer).toMatch(/^HTTP\/1.1 400.*quorate-error: bad_request.*application\/problem\+json/s);
  expect(JSON.parse(answer.split("\r\n\r\n")[1])).toMatchObject({
    status: 400,
    detail: expect.stringContaining(cause),
  });
  expect((await call("/next")).status).toBe(200);
  expect(nodes[0].seen.map(({ url }) => url)).toEqual(["/next"]);
});

test("Max-Forwards is counted down on OPTIONS, and ends the request at zero", async () => {
  const { call, nodes } = await startSidecar({ nodes: [ok] });
  await call("/x", { method: "OPTIONS", headers: { "max-forwards": "3" } });
  expect((await call("/x", { method: "OPTIONS", headers: { "max-forwards": "0" } })).error).toBe("no_route");
  expect(nodes[0].seen.map(({ headers }) => headers["max-forwards"])).toEqual(["2"]);
});

test("the caller's request id goes to the node and comes back once, whatever the node says", async () => {
  const { call, nodes } = await startSidecar({ nodes: [says({}, 200, { "x-request-id": "node's" })] });
  const { response } = await call("/x", { headers: { "x-request-id": "mine" } });
  expect([nodes[0].seen[0].headers["x-request-id"], ...valuesOf(response.rawHeaders, "x-request-id")]).toEqual([
    "mine",
    "mine",
  ]);
});

test("the sidecar's own error is an RFC 9457 problem with the call's report", async () => {
  const { call } = await startSidecar({ nodes: [says({}, 500)] });
  const answer = await call();
  expect(answer.headers).toMatchObject({ "content-type": "application/problem+json", "quorate-error": "no_quorum" });
  expect(answer.json).toEqual({
    ...{ title: "Service Unavailable", status: 503, code: "no_quorum", detail: expect.any(String), needed: 1, size: 1 },
    nodes: [{ id: "a", outcome: "failed", status: 500, error: "status 500", ms: expect.any(Number) }],
  });
});
