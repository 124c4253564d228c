// Loaded into the sidecar's process, to tell the soak what only that process can see.
import { readdirSync } from "node:fs";

export interface Holdings {
  readonly heapMb: number;
  readonly buffersMb: number;
  readonly descriptors: number;
  readonly timers: number;
}

const megabytes = (bytes: number): number => Math.round(bytes / 1e5) / 10;

process.on("disconnect", () => process.exit(1));
process.on("message", () => {
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  process.send?.({
    heapMb: megabytes(heapUsed),
    buffersMb: megabytes(arrayBuffers),
    descriptors: readdirSync("/dev/fd").length,
    timers: process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length,
  } satisfies Holdings);
});
