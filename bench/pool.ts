import { Configuration } from "../src/cluster/configuration.js";
import { rendezvous } from "../src/cluster/rendezvous.js";
import { EVERY_MS, mean, Simulation } from "../test/cluster/pool/simulation.js";

const SEEDS = 100;
const REVIEWS = 30;

const percentile = (values: readonly number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;

function timeMs(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function report(name: string, value: number, target: number, unit: string, detail: string): void {
  const met = value < target;
  if (!met) process.exitCode = 1;
  console.log(`${name}: ${value.toFixed(1)}${unit} (target under ${target}${unit}: ${met ? "met" : "MISSED"})`);
  console.log(`  ${detail}`);
}

function quality(): void {
  const runs = Array.from({ length: SEEDS }, (_, seed) => {
    const simulation = new Simulation(seed);
    const nodes = simulation.join(200, 20, 200);
    simulation.run(REVIEWS);
    // The latencies were drawn at random, so any eight nodes are a random choice.
    const chance = mean(nodes.slice(-8).map((node) => simulation.truthOf(node).meanMs));
    return { pool: simulation.meanMs, best: simulation.bestMs(), chance };
  });
  const excess = runs.map(({ pool, best }) => 100 * (pool / best - 1));
  const shown = (key: "pool" | "best" | "chance"): string => `${mean(runs.map((run) => run[key])).toFixed(1)} ms`;
  report(
    `latency above the best 8 of 200 nodes, after ${REVIEWS} reviews`,
    mean(excess),
    10,
    "%",
    `pool ${shown("pool")}, truly best ${shown("best")}, random choice ${shown("chance")}; ` +
      `${excess.filter((one) => one < 10).length} of ${SEEDS} seeds within 10%, worst ${Math.max(...excess).toFixed(1)}%`,
  );
}

function review(): void {
  const simulation = new Simulation(1);
  const nodes = simulation.join(10_000, 20, 200);
  const times = Array.from({ length: 50 }, () => {
    for (const node of nodes) simulation.pool.record(node, "ok", simulation.sampleMs(node));
    return timeMs(() => simulation.clock.advance(EVERY_MS));
  });
  const detail = `median of ${times.length} reviews, every node measured; slowest ${Math.max(...times).toFixed(1)} ms`;
  report("a review of 10,000 nodes", percentile(times, 0.5), 20, " ms", detail);
}

function choiceByKey(): void {
  const configuration = new Configuration(new Simulation(1).join(1000, 20));
  const keys = Array.from({ length: 1000 }, (_, i) => `/key/${i}`);
  const chosen = new Set<number>();
  const choose = (): void => {
    for (const key of keys) for (const index of rendezvous(configuration, key, 3)) chosen.add(index);
  };
  const micros = Array.from({ length: 50 }, () => (1000 * timeMs(choose)) / keys.length);
  const detail = `median of ${micros.length} batches of ${keys.length} keys, which chose ${chosen.size} different nodes`;
  report("choosing 3 of 1,000 nodes by key", percentile(micros, 0.5), 50, " µs", detail);
}

quality();
review();
choiceByKey();
