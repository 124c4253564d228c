import { expect, test } from "vitest";
import { ManualClock } from "../support/clock.js";
import { says } from "../support/http.js";
import { startSidecar } from "../support/sidecar.js";
import { until } from "../support/until.js";
import { dial, head } from "../support/wire.js";

/** More than the kernel's buffers take. */
const LARGE = Buffer.alloc(15 * 2 ** 20, "a");

test("a caller has 60s to read its answer, whose bytes are then given back", async () => {
  const clock = new ManualClock();
  const { addresses, metric } = await startSidecar({ nodes: [says(LARGE)], clock });
  const wire = await dial(addresses.http);
  wire.socket.pause().write(head("GET /"));
  await until(() => wire.socket.read(1));
  clock.advance(59_999);
  expect(await metric("quorate_buffered_bytes")).toBeGreaterThan(0);
  clock.advance(1);
  await until(async () => (await metric("quorate_buffered_bytes")) === 0);
  wire.socket.resume();
  expect((await wire.closed).length).toBeLessThan(LARGE.length);
});

test("a pipelined answer's 60s begin when those ahead of it have been written", async () => {
  const clock = new ManualClock();
  let answerFirst: (() => void) | undefined;
  const { addresses, metric } = await startSidecar({
    nodes: [
      (seen, response) => {
        if (seen.url === "/first") answerFirst = () => response.end("one");
        else response.end("two");
      },
    ],
    route: { timeout: "5m" },
    clock,
  });
  const wire = await dial(addresses.http, head("GET /first") + head("GET /second"));
  await until(async () => answerFirst && (await metric("quorate_buffered_bytes")) > "two".length);
  clock.advance(61_000);
  answerFirst!();
  expect(await wire.hears(/two$/)).toMatch(/one.*two$/s);
});
