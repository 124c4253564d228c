import { join } from "node:path";
import { credentials, ServerCredentials } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { authority } from "../../support/certificates.js";
import { rewrite } from "../../support/files.js";
import { grpcClient } from "../../support/grpc-client.js";
import { startShop } from "../../support/shop.js";
import { until } from "../../support/until.js";

type Authority = ReturnType<typeof authority>;

const filesOf = (signer: Authority) => {
  const { cert, key } = signer.issue("sidecar");
  return { "ca.crt": signer.ca, "tls.crt": cert, "tls.key": key };
};
const TLS = { cert: "tls.crt", key: "tls.key" };
const MUTUAL = { ...TLS, ca: "ca.crt" };

function rotate(folder: string, signer: Authority) {
  for (const [name, content] of Object.entries(filesOf(signer))) rewrite(join(folder, name), content);
}

/** A caller on a new connection, that trusts one authority and has a certificate from another, or none. */
function caller(address: string, trusted: Authority, signer?: Authority) {
  const own = signer?.issue("app");
  const secure = credentials.createSsl(
    Buffer.from(trusted.ca),
    own && Buffer.from(own.key),
    own && Buffer.from(own.cert),
  );
  const { call } = grpcClient(address, secure, { "grpc.ssl_target_name_override": "sidecar" });
  return async () => (await call("/shop.Store/Get")).code;
}

const listening = (tls: object, signer: Authority) =>
  startShop([{}], { files: filesOf(signer), config: { listen: { grpc: { address: "127.0.0.1:0", tls } } } });

test("a TLS listener serves callers that trust it, and no plain ones", async () => {
  const signer = authority();
  const { addresses, rpc } = await listening(TLS, signer);
  expect([await caller(addresses.grpc, signer)(), (await rpc("Get")).code]).toEqual([0, 14]);
});

test("a mutual TLS listener refuses callers with no certificate or a stranger's", async () => {
  const signer = authority();
  const { addresses, nodes } = await listening(MUTUAL, signer);
  for (const other of [undefined, authority()]) expect(await caller(addresses.grpc, signer, other)()).not.toBe(0);
  expect(nodes[0]!.seen).toEqual([]);
  expect(await caller(addresses.grpc, signer, signer)()).toBe(0);
});

test("rotated certificates serve new connections, and open ones go on", async () => {
  const [before, after] = [authority(), authority()];
  const { addresses, folder } = await listening(MUTUAL, before);
  const connected = caller(addresses.grpc, before, before);
  expect(await connected()).toBe(0);
  rotate(folder, after);
  await until(async () => (await caller(addresses.grpc, after, after)()) === 0);
  expect(await caller(addresses.grpc, after, before)()).not.toBe(0);
  expect(await connected()).toBe(0);
});

function nodeOf(signer: Authority) {
  const { cert, key } = signer.issue("store");
  const pair = { private_key: Buffer.from(key), cert_chain: Buffer.from(cert) };
  return { secure: ServerCredentials.createSsl(Buffer.from(signer.ca), [pair], true) };
}

test("nodes that demand mutual TLS are reached, reflection included, once the right certificates are rotated in", async () => {
  const signer = authority();
  const upstream = { tls: { ...MUTUAL, serverName: "store" }, backoff: { first: "10ms", max: "50ms" } };
  const { rpc, post, folder } = await startShop(
    [{ value: "v" }],
    { files: filesOf(authority()), upstream },
    nodeOf(signer),
  );
  expect(await rpc("Get")).toMatchObject({ code: 14, details: expect.stringContaining("certificate") });
  rotate(folder, signer);
  await until(async () => (await rpc("Get")).code === 0);
  expect((await post("Get")).json).toEqual({ value: "v" });
});

test("a node whose certificate is for another name is not called", async () => {
  const signer = authority();
  const upstream = { tls: { ...MUTUAL, serverName: "other" } };
  const { rpc, nodes } = await startShop([{}], { files: filesOf(signer), upstream }, nodeOf(signer));
  expect([(await rpc("Get")).code, nodes[0]!.seen]).toEqual([14, []]);
});
