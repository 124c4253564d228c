import { expect, test } from "vitest";
import { hangs, refuses } from "../support/http.js";
import { stage, WRITE } from "./stage.js";

const multicast = (more: object = {}) => ({ mode: "multicast", ...more });

test("a multicast is accepted with no reply in hand, and its requests go on", async () => {
  const { call, asked, clock, column, nodes } = await stage({ route: multicast() });
  expect(await call("/x", WRITE)).toMatchObject({ status: 202, text: "", headers: { "quorate-votes": "3/3" } });
  await asked(1, 1, 1);
  clock.advance(4000);
  expect([await column("inFlight"), nodes[2]!.seen[0]!.json]).toEqual([[1, 1, 1], WRITE.body]);
});

test("it names the nodes that it could not be sent to, and still reaches the rest", async () => {
  const { call, asked } = await stage({ nodes: [hangs, refuses, hangs], route: multicast() });
  expect((await call("/x", WRITE)).json).toMatchObject({
    code: "no_quorum",
    detail: expect.stringContaining("(b: connection refused)"),
    nodes: [{ outcome: "ok" }, { outcome: "failed", sent: false }, { outcome: "ok" }],
  });
  await asked(1, 0, 1);
});

test("`confirm: false` accepts it whatever becomes of it", async () => {
  const { call, asked } = await stage({ nodes: [hangs, refuses], route: multicast({ confirm: false }) });
  expect((await call("/x", WRITE)).status).toBe(202);
  await asked(1, 0);
});

test("a skipped node is no failure, unless every node is skipped", async () => {
  const interceptors = [{ type: "skip", when: "request.query.but.contains(node.id)" }];
  const { call, asked } = await stage({ route: multicast({ interceptors }) });
  expect(await call("/x?but=b", WRITE)).toMatchObject({ status: 202, headers: { "quorate-votes": "2/3" } });
  expect((await call("/x?but=abc", WRITE)).error).toBe("no_quorum");
  await asked(1, 0, 1);
});

test("with one node selected it is a unicast", async () => {
  const { call, asked } = await stage({ route: multicast({ select: { where: "node.id == request.query.to" } }) });
  expect((await call("/x?to=b", WRITE)).status).toBe(202);
  expect((await call("/x?to=z", WRITE)).error).toBe("no_quorum");
  await asked(0, 1, 0);
});
