import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { authority } from "../../support/certificates.js";
import { rewrite } from "../../support/files.js";
import { httpNode, ok, says } from "../../support/http.js";
import { startSidecar } from "../../support/sidecar.js";
import { until } from "../../support/until.js";
import { dial, head, writes } from "../../support/wire.js";

const listening = (http: object) => ({ listen: { http: { address: "127.0.0.1:0", ...http } } });

test("a caller cannot choose the node's address, by Host or by an absolute target", async () => {
  const other = await httpNode();
  const { addresses, nodes, call } = await startSidecar({ nodes: [ok] });
  await (await dial(addresses.http, head(`GET http://${other.address}/a?b`))).hears("200 OK");
  await call(`//${other.address}/c`, { headers: { host: other.address } });
  expect(nodes[0].seen.map(({ url, headers }) => [url, headers.host])).toEqual([
    ["/a?b", nodes[0].address],
    [`//${other.address}/c`, nodes[0].address],
  ]);
  expect(other.connections).toBe(0);
});

test("a node's redirect is passed on, not followed", async () => {
  const other = await httpNode();
  const location = `http://${other.address}/`;
  const { call } = await startSidecar({ nodes: [says("", 302, { location })] });
  expect(await call()).toMatchObject({ status: 302, headers: { location } });
  expect(other.connections).toBe(0);
});

const CLIMBS = ["/../s", "/a/../../s", "/%2e%2E/s", "/.%2e/s", "/..%2fs", "/..\\s", "/..;/s", "/%252e%252e/s", "/.."];

test("a base path goes before every path, and no spelling of .. leaves it", async () => {
  const node = await httpNode();
  const { call } = await startSidecar({ upstream: { nodes: [`http://${node.address}/api/v1/`] } });
  for (const path of CLIMBS) expect((await call(path)).error, path).toBe("bad_request");
  for (const path of ["/a..b/..c?d=/../", "/"]) await call(path);
  expect(node.seen.map(({ url }) => url)).toEqual(["/api/v1/a..b/..c?d=/../", "/api/v1/"]);
});

test("no spelling of .. leaves a route's path", async () => {
  const { call, nodes } = await startSidecar({ nodes: [ok], route: { match: { path: "/public/*" } } });
  for (const path of CLIMBS) expect((await call(`/public${path}`)).error, path).toBe("bad_request");
  expect(nodes[0].seen).toEqual([]);
});

test("neither a caller nor a node can pass a quorate-* header or trailer through", async () => {
  const forged = "Quorate-Node: z\r\nquorate-votes: 9/9\r\nquorate-error: timeout\r\n";
  const reply = `HTTP/1.1 200 OK\r\n${forged}transfer-encoding: chunked\r\n\r\n0\r\n${forged}x-sum: 1\r\n\r\n`;
  const { call, nodes } = await startSidecar({ nodes: [writes(reply)] });
  const { headers, response } = await call("/x", { headers: { "Quorate-Node": "y", "quorate-token": "t" } });
  const own = (all: object) => Object.entries(all).filter(([name]) => name.startsWith("quorate-"));
  expect(Object.fromEntries(own(headers))).toEqual({ "quorate-node": "a", "quorate-votes": "1/1" });
  expect([...own(response.trailers), ...own(nodes[0].seen[0].headers)]).toEqual([]);
});

test("a caller cannot replace, remove or read the credentials that the sidecar lends", async () => {
  const { call, nodes, admin, logs } = await startSidecar({
    nodes: [
      (seen, response) =>
        says(seen.method === "TRACE" ? seen.headers : {}, seen.url === "/x" ? 200 : 500)(seen, response),
    ],
    upstream: { metadata: { authorization: { file: "token", prefix: "Bearer " } } },
    files: { token: "s3cret\n" },
    config: { log: { access: true } },
  });
  const answers = [
    await call("/fails", { headers: { authorization: "mine", connection: "authorization" } }),
    await call("/x", { method: "TRACE" }),
    ...(await Promise.all(["/v1/status", "/v1/calls", "/metrics", "/v1/upstreams"].map((path) => admin(path)))),
  ];
  expect(nodes[0].seen.map(({ headers }) => headers.authorization)).toEqual(["Bearer s3cret"]);
  expect(JSON.stringify([logs, answers.map(({ text, headers }) => [text, headers])])).not.toContain("s3cret");
});

test("a web page cannot use the loopback listener, but an app and the address bar can", async () => {
  const { call, nodes, addresses } = await startSidecar({ nodes: [ok] });
  const port = addresses.http.split(":")[1];
  const pages = [{ origin: "https://site.test" }, { origin: "null" }, { "sec-fetch-site": "cross-site" }];
  for (const headers of [...pages, { "sec-fetch-site": "same-site" }, { host: `site.test:${port}` }])
    expect((await call("/x", { headers })).error, JSON.stringify(headers)).toBe("forbidden");
  expect(nodes[0].seen).toEqual([]);
  for (const headers of [{ "sec-fetch-site": "none" }, { host: `LOCALHOST:${port}` }, { host: "store.test" }])
    expect((await call("/x", { headers })).status).toBe(200);
  expect((await fetch(`http://${addresses.http}/x`)).status).toBe(200);
});

test("open: true lets web pages in", async () => {
  const { call } = await startSidecar({ nodes: [ok], config: listening({ open: true }) });
  expect((await call("/x", { headers: { origin: "https://site.test" } })).status).toBe(200);
});

test("a listener with a token admits only callers that send it, and follows its file", async () => {
  const config = listening({ token: { file: "token" } });
  const { call, nodes, folder } = await startSidecar({ nodes: [ok], config, files: { token: "first\r\n" } });
  const sending = (token: string) => call("/x", { headers: { "quorate-token": token } });
  expect(await call()).toMatchObject({ status: 401, headers: { "www-authenticate": "quorate-token" } });
  for (const wrong of ["", "firs", "first1", "FIRST"]) expect((await sending(wrong)).error).toBe("unauthenticated");
  expect((await call("/_quorate/calls/abc")).error).toBe("unauthenticated");
  expect(nodes[0].seen).toEqual([]);
  expect((await sending("first")).status).toBe(200);
  rewrite(join(folder, "token"), "second");
  await until(async () => (await sending("second")).status === 200);
  expect((await sending("first")).status).toBe(401);
});

test("a listener with tls.ca admits only callers with its certificates, and follows rotation", async () => {
  const [old, next] = [authority(), authority()];
  const filesOf = (by: typeof old) => ({ ca: by.ca, ...by.issue("127.0.0.1") });
  const config = listening({ tls: { cert: "cert", key: "key", ca: "ca" } });
  const { call, folder, logs } = await startSidecar({ nodes: [ok], config, files: filesOf(old) });
  const status = (tls: object) =>
    call("/x", { tls }).then(
      ({ status }) => status,
      () => "refused",
    );
  expect(await status({ ca: old.ca, ...old.issue("app") })).toBe(200);
  expect(await status({ ca: old.ca })).toBe("refused");
  expect(await status({ ca: old.ca, ...next.issue("app") })).toBe("refused");

  rewrite(join(folder, "key"), next.issue("x").key);
  await until(() => logs.some(({ msg }) => msg.includes("keeping the old ones")));
  expect(await status({ ca: old.ca, ...old.issue("app") })).toBe(200);

  for (const [name, pem] of Object.entries(filesOf(next))) rewrite(join(folder, name), pem);
  await until(async () => (await status({ ca: next.ca, ...next.issue("app") })) === 200);
  expect(await status({ ca: next.ca, ...old.issue("app") })).toBe("refused");
});

test("a Unix socket beside the config file serves calls, and goes when the sidecar stops", async () => {
  const { call, folder, sidecar } = await startSidecar({ nodes: [ok], config: { listen: { http: "unix:q.sock" } } });
  expect((await call()).json).toEqual({ v: 1 });
  expect(existsSync(join(folder, "q.sock"))).toBe(true);
  const second = startSidecar({ nodes: [ok], config: { listen: { http: `unix:${folder}/q.sock` } } });
  await expect(second).rejects.toThrow("the address is in use");
  expect((await call()).status).toBe(200);
  await sidecar.stop();
  expect(existsSync(join(folder, "q.sock"))).toBe(false);
});
