import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { ask, quorate, startDemo } from "../../test/demo/processes.js";
import { until } from "../../test/support/until.js";

/** Each process's parent and state. A zombie has ended, whether or not anything reaps it. */
function processes() {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat="], { encoding: "utf8" }).trim().split("\n");
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter(([, , state]) => !state!.startsWith("Z"))
    .map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));
}
const childrenOf = (pid: number) => processes().flatMap((each) => (each.parent === pid ? [each.pid] : []));
const living = (pids: number[]) => processes().filter(({ pid }) => pids.includes(pid));

test.each([
  ["storage", "SIGINT", 4],
  ["paxos", "SIGTERM", 6],
] as const)("the %s demo ends its processes on %s, a paused one too", async (name, signal, count) => {
  const demo = await startDemo(name);
  const children = childrenOf(demo.pid);
  expect(children).toHaveLength(count);
  process.kill(demo.replicas[2]!.pid, "SIGSTOP");
  expect(await demo.stop(signal)).toBe(0);
  expect(living(children)).toEqual([]);
});

test.each(["SIGTERM", "SIGKILL"] as const)("no process outlives a demo that gets %s as it starts", async (signal) => {
  const demo = quorate(["demo"]);
  await until(() => childrenOf(demo.pid).length >= 3);
  const children = childrenOf(demo.pid);
  await demo.stop(signal);
  await expect.poll(() => living(children), { timeout: 20_000 }).toEqual([]);
});

test("two demos run at once on different ports, and no process outlives one that is killed", async () => {
  const [one, other] = await Promise.all([startDemo(), startDemo()]);
  await ask(one.http, "PUT", "/kv/k", '{"value":1}');
  expect((await ask(other.http, "GET", "/kv/k")).status).toBe(404);
  const children = childrenOf(one.pid);
  expect(children).toHaveLength(4);
  await one.stop("SIGKILL");
  await expect.poll(() => living(children), { timeout: 20_000 }).toEqual([]);
});
