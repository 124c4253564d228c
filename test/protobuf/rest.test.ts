import { expect, test } from "vitest";
import { status } from "../support/grpc-node.js";
import { startShop } from "../support/shop.js";

const aim = (method: string, body?: string) => [{ type: "mapRequest", path: `'/shop.Store/${method}'`, body }];
const routes = [
  {
    match: { method: "GET", path: "/kv/:key" },
    policy: { type: "newest", by: "reply.body.version", wait: "all" },
    interceptors: aim("Get", "{'key': request.params.key + request.query.suffix}"),
  },
  { match: { method: "PUT", path: "/entry" }, policy: "all", interceptors: aim("Put") },
  { match: { path: "/lost" }, interceptors: aim("Lost") },
  { match: { path: "/plain" } },
];

test("mapRequest takes a REST read to a gRPC method, with its parameters as the message", async () => {
  const { call, nodes } = await startShop([{ version: "1" }, { version: "2", servedBy: "b" }], { routes });
  expect((await call("/kv/k?suffix=1")).json).toEqual({ version: "2", servedBy: "b" });
  expect(nodes[0].seen).toMatchObject([{ method: "Get", json: { key: "k1" } }]);
  for (const node of nodes) node.script = () => Promise.reject(status(5, "no such key"));
  expect(await call("/kv/k?suffix=2")).toMatchObject({ status: 404, json: { message: "no such key" } });
});

test("with no body expression the caller's JSON is the message, and what does not fit reaches no node", async () => {
  const { call, nodes } = await startShop([({ json }) => json], { routes });
  expect((await call("/entry", { method: "PUT", body: { value: "v" } })).json).toEqual({ value: "v" });
  expect((await call("/entry", { method: "PUT", body: { valeu: "v" } })).text).toContain(
    "is not a field of shop.Entry",
  );
  expect((await call("/lost")).text).toContain("has no method /shop.Store/Lost");
  expect((await call("/plain")).error).toBe("no_route");
  expect(nodes[0].seen).toHaveLength(1);
});
