import type { Figures } from "../report/figures.js";
import type { Row } from "../report/result.js";
import type { Contender } from "./contenders.js";
import type { Lab } from "./lab.js";
import { load, type Tally } from "./load.js";
import { cpuSeconds, familyOf, resetPeakMemory, residentMb, watchCore } from "./proc.js";

/** Wakes a contender that sat idle during the others' turns. */
const LEAD_IN_SHARE = 0.2;

/** One line of a table, and how to take one round of it. */
export interface Trial {
  readonly name: string;
  round(): Promise<Figures>;
}

export type Rows<T extends readonly unknown[]> = { -readonly [K in keyof T]: Row };

/** Takes the trials in turn, reversing the order each round so that drift favours none. */
export async function alternate<const T extends readonly Trial[]>(rounds: number, trials: T): Promise<Rows<T>> {
  const turns = trials.map((trial) => ({ trial, row: { name: trial.name, rounds: [] as Figures[] } }));
  for (let round = 0; round < rounds; round++) {
    for (const { trial, row } of round % 2 ? turns.toReversed() : turns) row.rounds.push(await trial.round());
  }
  return turns.map(({ row }) => row) as Rows<T>;
}

/** Saturates a contender, and gives the calls a second that it served towards the end. */
export async function warmUp(lab: Lab, contender: Contender): Promise<number> {
  const seconds = lab.settings.warmup * contender.warmupShare;
  await load(lab, contender, seconds * 0.75);
  const last = await load(lab, contender, seconds * 0.25);
  lab.warmSinceUs = Number(process.hrtime.bigint() / 1000n);
  return last.ok / last.seconds;
}

/** Watches the proxy, its nodes and the load's core while `drive` runs. */
export async function observe(lab: Lab, { proxy, nodes }: Contender, drive: () => Promise<Tally>): Promise<Figures> {
  const pids = proxy ? familyOf(proxy.child.pid) : [];
  resetPeakMemory(pids);
  const before = await nodes.counters();
  const cpuBefore = cpuSeconds(pids);
  const loadCore = watchCore(lab.cores.load);
  const tally = await drive();
  const cpu = cpuSeconds(pids) - cpuBefore;
  const loadBusy = loadCore();
  const after = await nodes.counters();
  const requests = after.requests - before.requests;
  return {
    checked: tally.ok,
    perSecond: tally.ok / tally.seconds,
    p50Us: tally.p50Us,
    p99Us: tally.p99Us,
    fanOut: requests / tally.ok,
    connections: after.connections - before.connections,
    loadBusy,
    ...(proxy && {
      cpuUs: (cpu * 1e6) / tally.ok,
      nodeCpuUs: (cpu * 1e6) / requests,
      proxyBusy: (100 * cpu) / tally.seconds,
      peakMb: residentMb(pids, "peak"),
    }),
  };
}

/** A trial that puts `drive` on a warm contender for a lead-in, and then for the measured time. */
export function trialOf(lab: Lab, contender: Contender, drive: (seconds: number) => Promise<Tally>): Trial {
  return {
    name: contender.name,
    async round() {
      await drive(lab.settings.seconds * LEAD_IN_SHARE);
      return observe(lab, contender, () => drive(lab.settings.seconds));
    },
  };
}

export async function closedLoop(lab: Lab, contender: Contender, callers?: number): Promise<Trial> {
  await warmUp(lab, contender);
  return trialOf(lab, contender, (seconds) => load(lab, contender, seconds, { callers }));
}

export const FIXED_RATE = 1000;

/** A contender that could not keep up with the fixed rate gets half of its peak. */
export async function fixedRate(lab: Lab, contender: Contender): Promise<Trial> {
  const rate = Math.min(FIXED_RATE, (await warmUp(lab, contender)) / 2);
  return trialOf(lab, contender, (seconds) => load(lab, contender, seconds, { rate }));
}
