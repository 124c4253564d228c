import type { Clock } from "../support/clock.js";
export declare const LOOK_UP_MS = 10000;
/** Runs `work` with a signal that aborts after `ms`, when `stopped` does, and once the work is over. */
export declare function within<T>(clock: Clock, ms: number, stopped: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T>;
