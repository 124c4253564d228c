import { expect, test } from "vitest";
import { answers, hangs, ok, type Script, says } from "../support/http.js";
import { eventually, stage } from "./stage.js";

const NEWEST = { type: "newest", by: "reply.body.v", quorum: "all" };
const streams: Script = (_, response) =>
  response.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
const emits =
  (v: number): Script =>
  (_, response) =>
    response.write(`data: {"v":${v}}\n\n`);

async function watching(policy: unknown, script: Script, more: object = {}, request = {}) {
  const staged = await stage({ nodes: [script, script, script], route: { mode: "correctable", policy }, ...more });
  const stream = await staged.begin("/x", request);
  await staged.asked(1, 1, 1);
  const told = () =>
    stream.events.map(({ event, data }) => `${event} ${data.level ?? data.code} ${data.body?.v ?? ""}`.trim());
  return { ...staged, stream, hears: (...events: string[]) => eventually(told).toEqual(events) };
}

test("each reply of unary nodes gives a level, and the last gives `done`", async () => {
  const { reply, hears, stream } = await watching(NEWEST, hangs);
  for (const [i, v] of [1, 3, 2].entries()) await reply(i, says({ v }));
  await stream.ended;
  await hears("level 1 1", "level 2 3", "done 3 3");
});

test("a reply that changes neither the best answer nor its votes gives no level", async () => {
  const { reply, hears } = await watching("agree", hangs);
  for (const [i, v] of [1, 2, 2].entries()) await reply(i, says({ v }));
  await hears("level 1 1", "done 2 2");
});

test("a failure ends the stream as soon as it is certain", async () => {
  const { reply, hears } = await watching({ type: "agree", quorum: "all" }, hangs);
  await reply(0);
  await reply(1, says({ v: 2 }));
  await hears("level 1 1", "error disagreement");
});

test("a quorum's rejection is the last event, with its status", async () => {
  const { reply, stream } = await watching("majority", hangs);
  for (const i of [0, 1]) await reply(i, answers(409));
  await stream.ended;
  expect(stream.events).toMatchObject([{ event: "done", data: { level: 2, status: 409 } }]);
});

test("a streaming node's message replaces its last, and is still one vote", async () => {
  const { nodes, hears, clock } = await watching(NEWEST, streams);
  nodes[0]!.answer(0, emits(5));
  nodes[0]!.answer(0, emits(5));
  nodes[0]!.answer(0, emits(4));
  await hears("level 1 5", "level 1 4");
  clock.advance(30_000);
  await hears("level 1 5", "level 1 4", "error timeout");
});

test("streams that disagree may come round, whichever node is left out", async () => {
  const { nodes, hears, metric, clock } = await watching("agree", streams);
  for (const i of [2, 1, 0]) {
    nodes[i]!.answer(0, emits(i));
    await hears(...["level 1 2", "level 1 1", "level 1 0"].slice(0, 3 - i));
  }
  nodes[0]!.answer(0, emits(1));
  await eventually(() => metric("quorate_calls_total", { result: "ok" })).toBe(1);
  clock.advance(250);
  await eventually(() => nodes.map(({ seen }) => seen[0]!.end)).toEqual(["cancelled", "cancelled", "cancelled"]);
});

test("a write's streams are cut once they have spoken, and not before", async () => {
  const { nodes, stream, clock, column } = await watching("majority", streams, {}, { method: "POST" });
  for (const i of [0, 1]) nodes[i]!.answer(0, emits(1));
  await stream.ended;
  clock.advance(250);
  expect(await column("inFlight")).toEqual([0, 0, 1]);
  nodes[2]!.answer(0, emits(1));
  await eventually(() => nodes[2]!.seen[0]!.end).toBe("cancelled");
});

test("a reader that departs frees the nodes' streams", async () => {
  const { stream, unanswered, clock, column } = await watching("all", streams);
  stream.close();
  await eventually(unanswered).toBe(0);
  clock.advance(250);
  expect(await column("inFlight")).toEqual([0, 0, 0]);
});

test("a module policy takes one reply from each streaming node", async () => {
  const files = {
    "two.mjs": "export default async (r) => ({ v: (await r.ok().take(2)).map((x) => x.body.v).join() })",
  };
  const { nodes, hears, reply } = await watching({ type: "module", path: "two.mjs" }, streams, { files });
  nodes[0]!.answer(0, emits(1));
  nodes[0]!.answer(0, emits(2));
  await reply(0, (_, response) => response.end());
  nodes[2]!.answer(0, emits(3));
  await hears("done 2 2,3");
});

test("a refusal before any node is asked is a plain error, not a stream", async () => {
  const { call } = await stage({
    nodes: [ok],
    route: { mode: "correctable", interceptors: [{ type: "allow", when: "false" }] },
  });
  expect(await call()).toMatchObject({ status: 403, error: "forbidden" });
});

test("a slow reader misses levels instead of holding them in memory, and still gets the answer", async () => {
  const limits = { body: "512KiB", buffered: "4MiB" };
  const { nodes, stream, unanswered, requests } = await watching(NEWEST, streams, { config: { limits } });
  const MESSAGES = 160;
  stream.response.pause();
  const padding = "x".repeat(250_000);
  const { response } = nodes[0]!.seen[0]!;
  for (let v = 1; v <= MESSAGES; v++) {
    await new Promise((sent) => response.write(`data: {"v":${v},"padding":"${padding}"}\n\n`, sent));
  }
  response.end();
  await eventually(() => requests({ outcome: "ok" })).toBe(1);
  for (const i of [1, 2]) nodes[i]!.answer(0, emits(0));
  await eventually(unanswered).toBe(0);
  stream.response.resume();
  await stream.ended;
  const { events } = stream;
  expect([events.at(-1)!.event, events.at(-1)!.data.body.v]).toEqual(["done", MESSAGES]);
  expect(events.length).toBeLessThan(MESSAGES);
});
