import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "vitest";
import type { NodeSpec } from "../../src/cluster/node.js";
import type { Source } from "../../src/cluster/source.js";
import { foundNode } from "../../src/discovery/found.js";
import type { ManualClock } from "../support/clock.js";
import { until } from "../support/until.js";

/** Starts a source and keeps all that it tells. */
export function follow(source: Source) {
  const lists: (readonly NodeSpec[])[] = [];
  const errors: string[] = [];
  const stop = source({ onNodes: (nodes) => lists.push(nodes), onError: (cause) => errors.push(cause) });
  onTestFinished(stop);
  return {
    lists,
    errors,
    stop,
    ids: () =>
      lists
        .at(-1)
        ?.map(({ id }) => id)
        .sort(),
  };
}

/** Waits for a polling source's first look or, given its clock, its next one. */
export async function looked(seen: ReturnType<typeof follow>, clock?: ManualClock, ms = 1000) {
  const told = () => seen.lists.length + seen.errors.length;
  const before = clock ? told() : 0;
  clock?.advance(ms);
  await until(() => told() > before);
}

export const parseList = (bytes: Buffer): NodeSpec[] =>
  JSON.parse(bytes.toString()).map((address: string) => foundNode(address));

export async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}
