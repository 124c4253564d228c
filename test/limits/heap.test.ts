import { once } from "node:events";
import { connect } from "node:http2";
import { expect, onTestFinished, test, vi } from "vitest";
import { hangs, ok } from "../support/http.js";
import { startSidecar } from "../support/sidecar.js";
import { until } from "../support/until.js";
import { dial, head } from "../support/wire.js";

vi.mock("../../src/message/limits.js", async (real) => ({ ...(await real()), heapRoom: () => 3 }));

test("the image's heap in a container of 256Mi has room for the default limits.calls, and a smaller one for fewer", async () => {
  const { heapRoom, defaultLimits } = await vi.importActual<any>("../../src/message/limits.js");
  expect(heapRoom((128 + 24) * 2 ** 20)).toBeGreaterThanOrEqual(defaultLimits().calls);
  expect([heapRoom((64 + 24) * 2 ** 20), heapRoom(0)]).toEqual([3686, 256]);
});

test("a call that the heap has no room for is refused, naming the cause, and reaches no node", async () => {
  const { call, nodes } = await startSidecar({ nodes: [hangs] });
  const open = [call(), call(), call()];
  await until(() => nodes[0]!.seen.length === 3);
  expect(await call()).toMatchObject({ status: 429, json: { detail: expect.stringContaining("heap has no room") } });
  nodes[0]!.script = ok;
  for (const index of open.keys()) nodes[0]!.answer(index);
  await Promise.all(open);
  expect([(await call()).status, nodes[0]!.seen.length]).toEqual([200, 4]);
});

test("connections past the heap's room are served once, and a thousand further on they are closed at once", async () => {
  const { addresses, logs, admin } = await startSidecar({ nodes: [ok] });
  const first = await dial(addresses.http, head("GET /x"));
  await first.hears(/200 OK.*keep-alive/is);
  const idle = [];
  for (let i = 0; i < 1002; i++) idle.push(await dial(addresses.http));
  for (let i = 0; i < 2; i++) expect(await (await dial(addresses.http, head("GET /x"))).closed).toBe("");
  expect(logs.filter(({ msg }) => msg.startsWith("closing new connections"))).toHaveLength(1);
  expect((await admin("/readyz")).status).toBe(200);
  idle[0]!.write(head("GET /x"));
  expect(await idle[0]!.closed).toMatch(/200 OK.*connection: close/is);
});

test("a gRPC connection is told to open no more streams than the heap has room for", async () => {
  const { addresses } = await startSidecar({ nodes: [ok], grpc: true });
  const session = connect(`http://${addresses.grpc}`).on("error", () => {});
  onTestFinished(() => session.destroy());
  expect((await once(session, "remoteSettings"))[0].maxConcurrentStreams).toBe(3);
});
