import type { NodeSpec } from "../cluster/node.js";
import type { Source } from "../cluster/source.js";
import type { Clock } from "../support/clock.js";
export interface FileOptions {
    readonly path: string;
    readonly parse: (bytes: Buffer) => readonly NodeSpec[];
    readonly clock: Clock;
}
/** The nodes that a file lists, read again whenever it changes. */
export declare function fileSource({ path, parse, clock }: FileOptions): Source;
