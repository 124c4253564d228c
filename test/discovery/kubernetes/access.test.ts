import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { rewrite, scratch } from "../../support/files.js";
import { until } from "../../support/until.js";
import { ApiServer, pod } from "./api-server.js";
import { followService } from "./follow-service.js";

async function guarded() {
  const api = await ApiServer.start();
  api.token = "secret";
  api.put("one", [pod("a", "127.0.0.1")]);
  return api;
}

const plugin = (script: string) => ({
  apiVersion: "client.authentication.k8s.io/v1",
  command: process.execPath,
  args: ["-e", script],
  env: [{ name: "ISSUED", value: "secret" }],
});

test("a rotated token is used for the next request", async () => {
  const api = await guarded();
  const KUBECONFIG = api.kubeconfig({ tokenFile: "token" }, {}, { token: "secret\n" });
  const seen = followService({ KUBECONFIG });
  await until(() => api.watches.size);
  api.token = "next";
  rewrite(join(dirname(KUBECONFIG), "token"), "next");
  api.endWatches();
  api.put("two", [pod("b", "127.0.0.2")]);
  await seen.retry();
  await seen.has("a", "b");
  expect(seen.errors).toEqual([]);
});

test("a credential plugin's token is used", async () => {
  const exec = plugin("console.log(JSON.stringify({ status: { token: process.env.ISSUED } }))");
  const seen = followService({ KUBECONFIG: (await guarded()).kubeconfig({ exec }) });
  expect(await until(() => seen.errors[0] ?? seen.ids())).toEqual(["a"]);
});

test("of several kubeconfigs, the first to define a name wins, and missing ones are passed over", async () => {
  const folder = scratch({ first: "users: [{ name: me, user: { token: secret } }]\nclusters: null", empty: "" });
  const paths = ["none", "empty", "first"].map((name) => join(folder, name));
  const KUBECONFIG = [...paths, (await guarded()).kubeconfig({ token: "old" })].join(delimiter);
  const seen = followService({ KUBECONFIG });
  expect(await until(() => seen.errors[0] ?? seen.ids())).toEqual(["a"]);
});

test("the source's own namespace comes before the context's", async () => {
  const seen = followService({ KUBECONFIG: (await guarded()).kubeconfig({ token: "secret" }) }, { namespace: "bank" });
  expect(await until(() => seen.errors[0])).toContain("a Role in namespace bank");
});

const file = (text: string) => ({ KUBECONFIG: join(scratch({ config: text }), "config") });
const user = (api: ApiServer, fields: object) => ({ KUBECONFIG: api.kubeconfig(fields) });

test.each<[string, (api: ApiServer) => object]>([
  ["run in a pod, or set KUBECONFIG", () => ({})],
  [
    "set automountServiceAccountToken",
    (api) => ({ KUBERNETES_SERVICE_HOST: "127.0.0.1", KUBERNETES_SERVICE_PORT: new URL(api.url).port }),
  ],
  ["has no current-context", () => file("")],
  ['has no context named "x"', () => file("current-context: x")],
  ["line 2 is not valid YAML", () => file("a: 1\ntoken: secret: x")],
  ['user "me" is malformed at token', (api) => user(api, { token: ["secret"] })],
  ["auth-provider is not supported", (api) => user(api, { "auth-provider": { name: "oidc" } })],
  ["did not accept the credentials", (api) => user(api, { token: "an old secret" })],
  ["failed: exit status 3", (api) => user(api, { exec: plugin("console.error('secret'); process.exit(3)") })],
  ["is not JSON", (api) => user(api, { exec: plugin("console.log('secret')") })],
  ["./none failed: no such file", (api) => user(api, { exec: { ...plugin(""), command: "./none" } })],
])("an access mistake says %j, and shows no secret", async (cause, env) => {
  const seen = followService(env(await guarded()));
  expect(await until(() => seen.errors[0])).toContain(cause);
  expect(seen.errors[0]).not.toContain("secret");
  expect(seen.lists).toEqual([]);
});
