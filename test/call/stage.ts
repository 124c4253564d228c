import { expect } from "vitest";
import { ManualClock } from "../support/clock.js";
import { hangs, ok, type Script } from "../support/http.js";
import { idOf, type Setup, startSidecar } from "../support/sidecar.js";
import { until } from "../support/until.js";

export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, { timeout: 20_000, interval: 10 });

/** A sidecar whose time stands still, and whose three nodes hold each request until the test answers it. */
export async function stage(setup: Setup = {}) {
  const clock = new ManualClock();
  const running = await startSidecar({ nodes: [hangs, hangs, hangs], clock, ...setup });
  const { nodes, metric, admin } = running;
  const view = async (upstream = "store") => (await admin(`/v1/upstreams/${upstream}`)).json;
  const column = async (key: string): Promise<any[]> => (await view()).nodes.map((node: any) => node[key]);
  await until(async () => (await view()).nodes.every((node: any) => node.state === "up" || node.lastError));
  const requests = async (labels: Record<string, string> = {}) =>
    (await metric("quorate_node_requests_total", labels)) ?? 0;
  return {
    ...running,
    clock,
    view,
    /** One field of each node, as the admin listener shows it. */
    column,
    /** Requests that have ended. */
    requests,
    /** Waits until the nodes have had exactly this many requests. */
    asked: (...counts: number[]) => eventually(() => nodes.map(({ seen }) => seen.length)).toEqual(counts),
    /** Waits until no request is open. */
    quiet: () => until(async () => (await column("inFlight")).every((count) => count === 0)),
    unanswered: () => metric("quorate_calls_in_flight"),
    /** Answers a node's request, by default its latest, and waits until the sidecar has taken that in. */
    async reply(index: number, script: Script = ok, request = -1) {
      const before = await requests({ node: idOf(index) });
      nodes[index]!.answer(request, script);
      await until(async () => (await requests({ node: idOf(index) })) > before);
    },
  };
}

export const WRITE = { method: "PUT", body: { v: 1 } };
