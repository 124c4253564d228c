// How cost grows with nodes, bodies and routes.
import { type QuorateOptions, quorate } from "../harness/contenders.js";
import type { Lab } from "../harness/lab.js";
import { alternate, closedLoop, type Trial } from "../harness/measure.js";
import { MB } from "../harness/proc.js";
import { atMost, paired, type Row, ratios, type Target, valuesOf } from "../report/result.js";
import type { Case } from "./case.js";
import { COST } from "./cost.js";

const BODY_CALLERS = 4;

export const nodes: Case = {
  name: "nodes",
  title: "From 3 to 300 nodes",
  async run(lab) {
    const trial = async (count: number): Promise<Trial> =>
      closedLoop(lab, await quorate(lab, `${count} nodes`, { count, callers: 8 }));
    const rows = await alternate(lab.settings.rounds, [await trial(3), await trial(30), await trial(300)]);
    const [few, some, many] = rows;
    const targets = [
      atMost(1.3, "CPU a node request, 30 ÷ 3 nodes", ratios(some, few, "nodeCpuUs")),
      atMost(1.3, "CPU a node request, 300 ÷ 3 nodes", ratios(many, few, "nodeCpuUs")),
    ];
    return { columns: ["nodeCpuUs", ...COST], rows, targets };
  },
};

/** Waits for all nodes, so that no straggler holds a body and the number of open bodies is known. */
async function bodyTrial(lab: Lab, variant: string, options: QuorateOptions): Promise<Trial> {
  const contender = await quorate(lab, variant, { ...options, callers: BODY_CALLERS, route: { policy: "all" } });
  // The time goes to copying bytes, which V8's compiler does not change.
  return closedLoop(lab, { ...contender, warmupShare: 0.5 });
}

async function sizeTrials(lab: Lab, key: "requestBytes" | "replyBytes"): Promise<[Trial, Trial, Trial]> {
  return [
    await bodyTrial(lab, "100 KB", { [key]: MB / 10 }),
    await bodyTrial(lab, "1 MB", { [key]: MB }),
    await bodyTrial(lab, "10 MB", { [key]: 10 * MB }),
  ];
}

function linear([small, medium, large]: readonly [Row, Row, Row, ...Row[]]): Target[] {
  const perByte = (row: Row, tenth: Row): number[] => ratios(row, tenth, "cpuUs").map((ratio) => ratio / 10);
  return [
    atMost(1.3, "CPU a byte, 1 MB ÷ 100 KB", perByte(medium, small)),
    atMost(1.3, "CPU a byte, 10 MB ÷ 1 MB", perByte(large, medium)),
  ];
}

export const bodies: Case = {
  name: "bodies",
  title: "Request bodies from 100 KB to 10 MB",
  async run(lab) {
    const rows = await alternate(lab.settings.rounds, [
      ...(await sizeTrials(lab, "requestBytes")),
      await bodyTrial(lab, "10 MB to 12 nodes", { requestBytes: 10 * MB, count: 12 }),
    ]);
    const [, , three, twelve] = rows;
    const mbIfCopied = (12 - 3) * BODY_CALLERS * 10;
    const copies = paired(valuesOf(twelve, "peakMb"), valuesOf(three, "peakMb"), (a, b) => (a - b) / mbIfCopied);
    const targets = [...linear(rows), atMost(0.2, "copies of a body held for each added node", copies)];
    return { columns: COST, rows, targets };
  },
};

export const replies: Case = {
  name: "replies",
  title: "Replies from 100 KB to 10 MB",
  async run(lab) {
    const rows = await alternate(lab.settings.rounds, await sizeTrials(lab, "replyBytes"));
    return { columns: COST, rows, targets: linear(rows) };
  },
};

export const routes: Case = {
  name: "routes",
  title: "The last of 1,000 routes",
  async run(lab) {
    const path = "/api/table-999/";
    const otherPaths = Array.from({ length: 999 }, (_, index) => `/api/table-${index}/:key`);
    const rows = await alternate(lab.settings.rounds, [
      await closedLoop(lab, await quorate(lab, "1 route", { path })),
      await closedLoop(lab, await quorate(lab, "1,000 routes", { path, otherPaths })),
    ]);
    const [one, thousand] = rows;
    return { columns: COST, rows, targets: [atMost(1.2, "CPU, 1,000 routes ÷ one", ratios(thousand, one, "cpuUs"))] };
  },
};
