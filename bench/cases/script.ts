import { atMost } from "../report/result.js";
import type { Case } from "./case.js";

const VERDICT = /^(.+): (-?[\d.]+) ?(\S+) \(target under ([\d.]+)/gm;

export const pool: Case = {
  name: "pool",
  title: "The pool and rendezvous hashing, in one process",
  async run(lab) {
    const text = await lab.start("pool.js", "proxy", [process.execPath, "build/bench/pool.js"]).verdicts();
    const targets = [...text.matchAll(VERDICT)].map(([, name, value, unit, limit]) =>
      atMost(Number(limit), `${name}, ${unit}`, [Number(value)]),
    );
    if (targets.length === 0) throw new Error(`pool.js printed no target:\n${text}`);
    return { columns: [], rows: [], targets, text };
  },
};
