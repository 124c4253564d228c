import { expect, test } from "vitest";
import { eventually, stage, WRITE } from "../call/stage.js";
import { answers, hangs, ok, refuses, resets } from "../support/http.js";

const retrying = (more: object = {}) => ({ interceptors: [{ type: "retry", attempts: 3, backoff: "100ms", ...more }] });

test.each([
  ["a read", {}, {}],
  ["an idempotent write", { idempotent: true }, WRITE],
])("%s is tried `attempts` times in all, with a growing wait", async (_, more, request) => {
  const { call, clock, requests, asked } = await stage({ nodes: [answers(500)], route: retrying(more) });
  const answer = call("/x", request);
  for (const tries of [1, 2]) {
    await eventually(requests).toBe(tries);
    clock.advance(tries * 50);
    await asked(tries);
    clock.advance(tries * 50);
  }
  expect((await answer).error).toBe("no_quorum");
  await asked(3);
});

test.each([
  ["a write that failed", answers(503), WRITE, 503],
  ["a write that was reset", resets, WRITE, 503],
  ["a rejected read", answers(409), {}, 409],
])("%s is not sent again", async (_, script, request, status) => {
  const { call, asked } = await stage({ nodes: [script], route: retrying() });
  expect((await call("/x", request)).status).toBe(status);
  await asked(1);
});

test("a write that was never sent is", async () => {
  const { call, clock, requests, nodes, asked } = await stage({ nodes: [refuses], route: retrying() });
  const answer = call("/x", WRITE);
  await eventually(requests).toBe(1);
  await nodes[0]!.start();
  clock.advance(100);
  expect((await answer).status).toBe(200);
  await asked(1);
});

test("a node that answers twice has one vote", async () => {
  const { call, clock, asked, reply, unanswered } = await stage({ route: retrying() });
  const answer = call();
  await asked(1, 1, 1);
  await reply(0, answers(500));
  clock.advance(100);
  await asked(2, 1, 1);
  await reply(0, ok);
  expect(await unanswered()).toBe(1);
  await reply(2, ok);
  expect((await answer).headers["quorate-votes"]).toBe("2/3");
});

test("no retry is begun that would outlast the timeout", async () => {
  const { call, asked, reply } = await stage({ nodes: [hangs], route: retrying({ backoff: "1m" }) });
  const answer = call();
  await asked(1);
  await reply(0, answers(500));
  expect((await answer).error).toBe("no_quorum");
});
