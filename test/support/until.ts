import { vi } from "vitest";

/** Polls real sockets or processes until `check` gives something truthy, and returns that. */
export const until = <T>(check: () => T | Promise<T>, timeout = 20_000) =>
  vi.waitUntil(check, { timeout, interval: 10 });
