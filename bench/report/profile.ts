import { existsSync, readFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { relative } from "node:path";

const SHOWN = 30;

function labelOf({ callFrame: { functionName, url, lineNumber } }: Profiler.ProfileNode): string {
  const file = url.replace(/^.*\/node_modules\//, "").replace(/^file:.*\/dist\//, "dist/");
  return `${functionName || "(anonymous)"}${file && `  ${file}:${lineNumber + 1}`}`;
}

/** The functions with the most self time after `sinceUs`, as shares of the time that was not idle. */
export function describeProfile(file: string, sinceUs: number): string {
  const name = relative(".", file);
  if (!existsSync(file)) return `${name} was not written, because quorate did not stop cleanly`;
  const {
    nodes,
    startTime,
    samples = [],
    timeDeltas = [],
  } = JSON.parse(readFileSync(file, "utf8")) as Profiler.Profile;
  const labels = new Map(nodes.map((node) => [node.id, labelOf(node)]));
  const counts = new Map<string, number>();
  let timeUs = startTime;
  let total = 0;
  for (const [index, id] of samples.entries()) {
    timeUs += timeDeltas[index] ?? 0;
    const label = labels.get(id) ?? "(unknown)";
    if (timeUs < sinceUs || label === "(idle)") continue;
    counts.set(label, (counts.get(label) ?? 0) + 1);
    total++;
  }
  const top = [...counts].sort(([, a], [, b]) => b - a).slice(0, SHOWN);
  const lines = top.map(([label, count]) => `${((100 * count) / total).toFixed(1).padStart(6)}%  ${label}`);
  return [`Self time in ${name} (${total} samples)`, ...lines].join("\n");
}
