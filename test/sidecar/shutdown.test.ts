import { once } from "node:events";
import { expect, test } from "vitest";
import { begin, hangs, ok, says } from "../support/http.js";
import { startProcess } from "../support/process.js";
import { until } from "../support/until.js";
import { dial, head } from "../support/wire.js";

/** Longer than a test may take, so that a drain which waits for it fails. */
const PATIENT = { shutdown: { grace: "10m" } };

test.each(["SIGTERM", "SIGINT"] as const)(
  "%s with idle connections and a watch open exits 0 at once",
  async (signal) => {
    const { child, address, ended } = await startProcess([ok], {}, PATIENT);
    await (await dial(address.http, head("GET /x"))).hears("200 OK");
    await dial(address.http);
    await dial(address.http, "GET /half HTTP/1.1\r\n");
    const watch = await begin(address.admin, "/v1/upstreams/store/watch");
    child.kill(signal);
    expect((await ended).status).toBe(0);
    await watch.ended;
    expect(watch.events.at(-1)).toMatchObject({ event: "error", data: { code: "stopping" } });
  },
);

test("an open call and its lingering write finish, while readiness drops and new calls are refused", async () => {
  const { child, nodes, call, admin, logged, ended } = await startProcess([ok, hangs, hangs], {}, PATIENT);
  const open = call("/x", { body: "v" });
  await until(() => nodes.every(({ seen }) => seen.length === 1));
  child.kill("SIGTERM");
  await logged("stopping");
  expect([(await admin("/readyz")).status, (await call()).error]).toEqual([503, "stopping"]);
  nodes[1].answer(0);
  expect((await open).status).toBe(200);
  expect([(await admin("/healthz")).status, nodes[2].seen[0].end]).toEqual([200, "open"]);
  nodes[2].answer(0);
  expect((await ended).status).toBe(0);
});

test("new calls are served during shutdown.delay, and told not to keep their connections", async () => {
  const { child, call, admin, logged } = await startProcess([ok], {}, { shutdown: { delay: "10m" } });
  child.kill("SIGTERM");
  await logged("stopping");
  expect((await admin("/readyz")).status).toBe(503);
  const answer = await call("/x", { headers: { connection: "keep-alive" } });
  expect(answer).toMatchObject({ status: 200, headers: { connection: "close" } });
});

test("a call that outlasts shutdown.grace gets stopping with its report, and the exit is still clean", async () => {
  const { child, nodes, call, ended } = await startProcess([hangs], {}, { shutdown: { grace: "50ms" } });
  const open = call();
  await until(() => nodes[0].seen.length === 1);
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ status: 0, stdout: expect.stringContaining("shutdown.grace is over") });
  expect((await open).json).toMatchObject({ code: "stopping", nodes: [{ outcome: "pending" }] });
});

test("a large answer that is still being read is not cut short", async () => {
  const { child, address, logged, ended } = await startProcess([says(Buffer.alloc(15_000_000))], {}, PATIENT);
  const answer = await begin(address.http, "/x");
  answer.response.pause();
  child.kill("SIGTERM");
  await logged("stopping");
  answer.response.resume();
  await answer.ended;
  expect([answer.bytes.length, (await ended).status]).toEqual([15_000_000, 0]);
});

/** A sidecar with more log lines waiting than a pipe holds. */
async function withUnreadLogs() {
  const running = await startProcess([ok], {}, { log: { access: true } });
  running.child.stdout.pause();
  for (let i = 0; i < 60; i++) expect((await running.call(`/${i}/${"x".repeat(10_000)}`)).status).toBe(200);
  running.child.kill("SIGTERM");
  return running;
}

test("every log line reaches a slow collector before the exit, once and in order", async () => {
  const { child, ended, logs, admin } = await withUnreadLogs();
  await until(() => admin("/healthz").then(() => false, Boolean));
  child.stdout.resume();
  expect((await ended).status).toBe(0);
  const paths = logs().flatMap(({ path }) => (path ? Number(path.split("/")[1]) : []));
  expect(paths).toEqual([...Array(60).keys()]);
  expect(logs().at(-1).msg).toBe("stopping");
});

test("a collector that has stalled for good does not keep the process alive", async () => {
  const { child } = await withUnreadLogs();
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("calls and the exit are unharmed when the collector has gone", async () => {
  const { child, call, ended } = await startProcess([ok], {}, { log: { access: true } });
  child.stdout.destroy();
  for (let i = 0; i < 3; i++) expect((await call()).status).toBe(200);
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ status: 0, stderr: "" });
});
