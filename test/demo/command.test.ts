import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { until } from "../support/until.js";
import { ask, listening, quorate, startDemo } from "./processes.js";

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

test("the storage tour's commands work as they are printed", async () => {
  const demo = quorate(["demo"]);
  const tour = await demo.printed(/[\s\S]*Ctrl-C.*\n/);
  const outputs: string[] = [];
  for (const command of tour.match(/^ {2}(curl|kill) .*/gm)!) {
    outputs.push(execFileSync("sh", ["-c", command], { encoding: "utf8" }));
    if (!command.includes("the truth")) continue;
    // A multicast is answered before it has arrived, and no person pastes as fast as this.
    for (const [, replica] of tour.matchAll(/replica r\d +http:\/\/(\S+)/g))
      await until(async () => (await ask(replica!, "GET", "/notes/motto")).status === 200);
  }
  const [write, read, live, , lie, vote, , afterKill] = outputs;
  expect(write).toContain('"version":[1,');
  expect(read).toContain('"value":"hello"');
  expect(live).toMatch(/event: level\n.*"level":1.*hello[\s\S]*event: done\n.*"level":2/);
  expect(lie).toContain('"version":[2,');
  expect(vote).toContain('"value":"the truth"');
  expect(afterKill).toContain('"value":"hello"');
});

test("the Paxos tour's commands work as they are printed", async () => {
  const tour = await quorate(["demo", "paxos"]).printed(/[\s\S]*Ctrl-C.*\n/);
  const commands = tour.match(/^ {2}(curl|kill) .*/gm)!;
  const outputs = commands.map((command) => execFileSync("sh", ["-c", command], { encoding: "utf8" }));
  const apples = '{"clientResponse":"apples"}\n';
  expect(outputs).toEqual([apples, apples, "", apples]);
  const restart = /^ {2}node .* (demo paxos-replica .*)/m.exec(tour)![1]!;
  const restarted = await listening(restart.split(" "));
  await restarted.printed(/follows r1 as the leader/);
});

test("a killed replica does not end the demo, and a second gives an error that names both", async () => {
  const { http, replicas, output, stop } = await startDemo("storage");
  await ask(http, "PUT", "/kv/k", '{"value":1}');
  process.kill(replicas[0]!.pid, "SIGKILL");
  await until(() => output.stderr.includes(`replica r1 (pid ${replicas[0]!.pid}) has ended: SIGKILL`));
  expect((await ask(http, "GET", "/kv/k")).json().value).toBe(1);
  process.kill(replicas[1]!.pid, "SIGKILL");
  await until(() => output.stderr.includes("replica r2"));
  const failed = await ask(http, "PUT", "/kv/k", '{"value":2}');
  expect(failed.json()).toMatchObject({ code: "no_quorum", detail: expect.stringMatching(/r1.*r2/) });
  expect(await stop()).toBe(0);
  expect(output.stdout.trimEnd().split("\n")).toHaveLength(1);
});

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

test("a replica alone says in one line that its port is taken, and stops cleanly", async () => {
  const replica = await listening(["demo", "replica", "--listen", "127.0.0.1:0"]);
  expect((await ask(replica.http, "GET", "/healthz")).status).toBe(200);
  const second = quorate(["demo", "replica", "--listen", replica.http]);
  expect(await second.ended).toBe(1);
  expect(second.output.stderr).toBe(`cannot listen on ${replica.http}: the address is in use\n`);
  expect(await replica.stop()).toBe(0);
});

test.each([
  ["paxs", 'did you mean "paxos"?'],
  ["storage extra", "too many arguments"],
  ["storage --state x", "unknown option '--state'"],
  ["replica", "--listen"],
  ["replica --listen nowhere", "is not an address"],
  ["paxos --state=", "give a folder's path"],
])("`demo %s` is bad usage", async (args, advice) => {
  const { ended, output } = quorate(["demo", ...args.split(" ")]);
  expect(await ended).toBe(2);
  expect(output.stderr).toContain(advice);
});
