import { join } from "node:path";
import type { TLSSocket } from "node:tls";
import { expect, test } from "vitest";
import { authority } from "../../support/certificates.js";
import { rewrite } from "../../support/files.js";
import { httpNode, ok, type Script } from "../../support/http.js";
import { startSidecar } from "../../support/sidecar.js";
import { until } from "../../support/until.js";

const own = authority();

async function callOver(server: object | undefined, tls: object) {
  const node = await httpNode(ok, server);
  const { call } = await startSidecar({ upstream: { nodes: [node.address], tls }, files: { ca: own.ca } });
  return { node, answer: await call("/x", { body: "secret" }) };
}

test("a node is verified against tls.ca, by its address or by serverName", async () => {
  expect((await callOver(own.issue("127.0.0.1"), { ca: "ca" })).answer.status).toBe(200);
  const { node, answer } = await callOver(own.issue("store.test"), { ca: "ca", serverName: "store.test" });
  expect([answer.status, (node.seen[0].response.req.socket as TLSSocket).servername]).toEqual([200, "store.test"]);
});

test.each([
  ["another authority", authority().issue("127.0.0.1"), { ca: "ca" }, "unable to verify"],
  ["an authority that the system does not know", own.issue("127.0.0.1"), {}, "unable to verify"],
  ["another name", own.issue("other.test"), { ca: "ca" }, "does not match"],
  ["no TLS", undefined, { ca: "ca" }, "^the peer does not speak TLS$"],
])("a node with %s is sent nothing", async (_what, server, tls, cause) => {
  const { node, answer } = await callOver(server, tls);
  expect(answer.json.nodes).toMatchObject([{ sent: false, error: expect.stringMatching(cause) }]);
  expect(node.seen).toEqual([]);
});

test("a rotated client certificate is used with no restart", async () => {
  const namesCaller: Script = (_seen, response) =>
    response.setHeader("connection", "close").end((response.socket as TLSSocket).getPeerCertificate().subject.CN);
  const node = await httpNode(namesCaller, { ...own.issue("127.0.0.1"), ca: own.ca, requestCert: true });
  const { call, folder } = await startSidecar({
    upstream: { nodes: [`https://${node.address}`], tls: { ca: "ca", cert: "cert", key: "key" } },
    files: { ca: own.ca, ...own.issue("first") },
  });
  expect((await call()).text).toBe("first");
  for (const [name, pem] of Object.entries(own.issue("second"))) rewrite(join(folder, name), pem);
  await until(async () => (await call()).text === "second");
});
