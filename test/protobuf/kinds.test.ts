import { expect, test } from "vitest";
import { shopNode } from "../support/grpc-node.js";
import { says } from "../support/http.js";
import { SCHEMA_FILE, shopClient } from "../support/shop.js";
import { startSidecar } from "../support/sidecar.js";
import { until } from "../support/until.js";

test.each([
  ["POST by default", undefined, "POST"],
  ["the method that the route names", "PATCH", "PATCH"],
])("a repair calls a schema's method on HTTP nodes with %s", async (_name, method, sent) => {
  const { nodes, addresses } = await startSidecar({
    ...SCHEMA_FILE,
    grpc: true,
    nodes: [says({ version: 1 }), says({ version: 2 })],
    route: {
      policy: { type: "newest", by: "reply.body.version" },
      repair: { method, path: "'/shop.Store/Put'", wait: true },
    },
  });
  expect((await shopClient(addresses.grpc)("Get")).json).toEqual({ version: "2" });
  expect(nodes[0]!.seen[1]).toMatchObject({ method: sent, url: "/shop.Store/Put" });
});

test.each([
  ["same", 2],
  ["different", 3],
])("a JSON call to HTTP nodes and its copy to gRPC nodes can be %s", async (result, version) => {
  const next = await shopNode({ servedBy: "x", version });
  const { call, metric } = await startSidecar({
    ...SCHEMA_FILE,
    nodes: [says({ served_by: "x", version: 2 })],
    config: { upstreams: { next: { protocol: "grpc", schema: "shop.binpb", nodes: [next.address] } } },
    route: { mirror: [{ upstream: "next" }] },
  });
  await call("/shop.Store/Get", { body: {} });
  await until(() => metric("quorate_mirror_calls_total"));
  expect(await metric("quorate_mirror_calls_total", { result })).toBe(1);
});
