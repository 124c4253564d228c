import { formatNumber, median } from "./figures.js";
import { type Outcome, type Row, valuesOf } from "./result.js";

const WIDTH = 760;
const MARGIN = 24;
const BARS = { left: 230, width: 450, height: 16, pitch: 24 };

// The picture has a background of its own, since a page's theme need not match the browser's.
const STYLE = `
  text { font: 13px system-ui, -apple-system, "Segoe UI", sans-serif; fill: #1f2328 }
  .title { font-size: 16px } .title, .group { font-weight: 600 } .note { fill: #59636e }
  .page { fill: #fff; stroke: #d1d9e0 } .ours { fill: #0969da } .peer { fill: #afb8c1 } .spread { stroke: #1f2328 }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc } .note { fill: #9198a1 }
    .page { fill: #0d1117; stroke: #3d444d } .ours { fill: #4493f8 } .peer { fill: #656c76 } .spread { stroke: #f0f6fc }
  }
`;

function text(x: number, y: number, content: string, attributes = ""): string {
  const escaped = content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x}" y="${y}"${attributes && ` ${attributes}`}>${escaped}</text>`;
}

function bar(row: Row, top: number, longest: number): string[] {
  const values = valuesOf(row, "cpuUs");
  const x = (value: number): number => BARS.left + Math.round((value / longest) * BARS.width);
  const [low, middle, high] = [Math.min(...values), median(values), Math.max(...values)];
  const kind = row.name.startsWith("quorate") ? "ours" : "peer";
  const baseline = top + BARS.height - 3;
  return [
    text(BARS.left - 10, baseline, row.name, 'text-anchor="end"'),
    `<rect class="${kind}" x="${BARS.left}" y="${top}" width="${x(middle) - BARS.left}" height="${BARS.height}" rx="2"/>`,
    `<path class="spread" d="M${x(low)} ${top + BARS.height / 2}H${x(high)}"/>`,
    text(x(high) + 8, baseline, formatNumber(middle)),
  ];
}

/** CPU per call as bars on one linear scale, with a group for each case. */
export function drawChart(outcomes: readonly Outcome[]): string {
  const longest = Math.max(...outcomes.flatMap(({ rows }) => rows.flatMap((row) => valuesOf(row, "cpuUs"))));
  const title = "CPU per call in µs (less is better)";
  const parts = [
    text(MARGIN, 36, title, 'class="title"'),
    text(
      MARGIN,
      56,
      "A majority of three nodes, 200-byte replies. Bars are medians; lines span all rounds.",
      'class="note"',
    ),
  ];
  let top = 66;
  for (const outcome of outcomes) {
    parts.push(text(MARGIN, top + 24, outcome.title, 'class="group"'));
    top += 36;
    for (const row of outcome.rows) {
      parts.push(...bar(row, top, longest));
      top += BARS.pitch;
    }
  }
  const height = top + MARGIN / 2;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}</style>`,
    `<rect class="page" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="6"/>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}
