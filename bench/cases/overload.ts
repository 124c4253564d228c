import { quorate } from "../harness/contenders.js";
import { load } from "../harness/load.js";
import { closedLoop } from "../harness/measure.js";
import { familyOf, resetPeakMemory, residentMb } from "../harness/proc.js";
import type { Figures } from "../report/figures.js";
import { atLeast, atMost, divide, paired, ratios, valuesOf } from "../report/result.js";
import type { Case } from "./case.js";

/** More than the default `limits.calls`, so that it is the sidecar that sets the bound. */
const CONNECTIONS = 12_000;
/** Queues take seconds to fill, so there are fewer rounds, and longer ones. */
const STRETCH = 4;

export const overload: Case = {
  name: "overload",
  title: "Twice the load that it can serve",
  async run(lab) {
    const contender = await quorate(lab);
    const atPeak = await closedLoop(lab, contender);
    const pids = familyOf(contender.proxy.child.pid);
    const seconds = lab.settings.seconds * STRETCH;
    const peak = { name: "quorate, at its peak", rounds: [] as Figures[] };
    const over = { name: "quorate, at twice that", rounds: [] as Figures[] };
    for (let round = 0; round < lab.settings.rounds / 2; round++) {
      const figures = await atPeak.round();
      peak.rounds.push(figures);
      const rate = 2 * (figures.perSecond ?? 0);
      resetPeakMemory(pids);
      const tally = await load(lab, contender, seconds, { rate, callers: CONNECTIONS, overload: true });
      if (tally.problem) console.error(`overload: the first other error was ${tally.problem}`);
      over.rounds.push({
        checked: tally.ok,
        perSecond: tally.okInTime / seconds,
        sentPerSecond: (tally.ok + tally.shed + tally.failed) / seconds,
        shedPerSecond: tally.shed / seconds,
        failed: tally.failed,
        p50Us: tally.p50Us,
        p99Us: tally.p99Us,
        peakMb: residentMb(pids, "peak"),
      });
    }
    const sent = paired(valuesOf(over, "sentPerSecond"), valuesOf(peak, "perSecond"), divide);
    return {
      columns: ["perSecond", "sentPerSecond", "shedPerSecond", "failed", "p50Us", "p99Us", "peakMb"],
      rows: [peak, over],
      targets: [
        atLeast(0.8, "calls served ÷ peak", ratios(over, peak, "perSecond")),
        atLeast(1.9, "calls sent ÷ peak", sent),
        atLeast(1, "calls shed with `overloaded`, a second", valuesOf(over, "shedPerSecond")),
        atMost(0, "other errors, in the worst round", [Math.max(...valuesOf(over, "failed"))]),
      ],
    };
  },
};
