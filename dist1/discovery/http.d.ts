import type { NodeSpec } from "../cluster/node.js";
import type { Source } from "../cluster/source.js";
import type { Clock } from "../support/clock.js";
export interface HttpOptions {
    readonly url: string;
    readonly everyMs: number;
    readonly parse: (bytes: Buffer) => readonly NodeSpec[];
    readonly clock: Clock;
}
/** The nodes that a URL lists. */
export declare function httpSource({ url, everyMs, parse, clock }: HttpOptions): Source;
