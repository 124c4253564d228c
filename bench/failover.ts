import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

// Times a Paxos decision from the moment that the leader is struck. Run from the project's root.

const RUNS = 10;

interface Replica {
  readonly pid: number;
  readonly http: string;
}

async function failOverMs(signal: NodeJS.Signals): Promise<number> {
  const demo = spawn(process.execPath, ["dist/cli/main.js", "demo", "paxos", "--json"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const ended = once(demo, "close");
  try {
    const { value: line } = await createInterface({ input: demo.stdout })[Symbol.asyncIterator]().next();
    if (!line) throw new Error("the demo did not start; run `quorate demo paxos` to see why");
    const [leader, , last] = (JSON.parse(line) as { replicas: [Replica, Replica, Replica] }).replicas;
    const struckAt = performance.now();
    process.kill(leader.pid, signal);
    const answer = await fetch(`http://${last.http}/paxos.SinglePaxos/ClientHandle`, {
      method: "POST",
      body: '{"clientRequest": "apples"}',
    });
    if (!answer.ok) throw new Error(await answer.text());
    return Math.round(performance.now() - struckAt);
  } finally {
    demo.kill();
    await ended;
  }
}

for (const signal of ["SIGKILL", "SIGSTOP"] as const) {
  const times: number[] = [];
  while (times.length < RUNS) times.push(await failOverMs(signal));
  times.sort((a, b) => a - b);
  console.log(`${signal} of the leader: median ${times[RUNS / 2]} ms, worst ${times.at(-1)} ms, of ${RUNS} runs`);
}
