import type { NodeSpec } from "../cluster/node.js";
import type { SourceEvents } from "../cluster/source.js";
import type { Clock, Stop } from "../support/clock.js";
export interface Polling {
    /** What is looked up, to begin each error with. */
    readonly subject: string;
    readonly everyMs: number;
    readonly clock: Clock;
    look(signal: AbortSignal): Promise<readonly NodeSpec[]>;
}
/** Looks now, and then `everyMs` after each look has ended, so that slow looks never pile up. */
export declare function poll({ subject, everyMs, clock, look }: Polling, events: SourceEvents): Stop;
