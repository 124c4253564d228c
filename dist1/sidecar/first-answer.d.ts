import type { Upstream } from "../cluster/upstream.js";
import type { Clock } from "../support/clock.js";
/** Waits for a discovery's first list. Rejects with a PlainError that gives the last look-up's failure. */
export declare function firstAnswer(upstream: Upstream, clock: Clock): Promise<void>;
