import { expect, test } from "vitest";
import { ManualClock } from "../support/clock.js";
import { hangs } from "../support/http.js";
import { startSidecar } from "../support/sidecar.js";
import { until } from "../support/until.js";

test("a caller's short timeout is not held against the nodes of a nested call", async () => {
  const clock = new ManualClock();
  const { call, admin, nodes } = await startSidecar({
    clock,
    nodes: [hangs],
    files: { "nested.mjs": 'export default (context) => context.call("store", { path: "/inner" });' },
    route: { interceptors: [{ type: "module", path: "nested.mjs" }] },
  });
  const answer = call("/x", { headers: { "quorate-timeout": "10ms" } });
  await until(() => nodes[0]!.seen.length);
  clock.advance(10);
  expect((await answer).error).toBe("timeout");
  expect((await admin("/v1/upstreams/store")).json.nodes[0]).toMatchObject({ lastError: null, latencyMs: null });
});
