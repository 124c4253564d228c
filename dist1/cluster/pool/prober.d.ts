import type { Stop } from "../../support/clock.js";
import type { Node } from "../node.js";
import type { ProbeResult, Standing } from "./standing.js";
/** Asks a node the question with a known answer. `done` is called once, unless the probe is stopped first. */
export type Probe = (node: Node, done: (result: ProbeResult, ms: number) => void) => Stop;
/** Decides which nodes are probed, with at most one open probe for each. */
export declare class Prober {
    #private;
    constructor(probe: Probe, random: () => number, onResult: (standing: Standing, result: ProbeResult) => void);
    /** The first round has not ended. */
    get starting(): boolean;
    set(standings: readonly Standing[]): void;
    /** Probes the `favoured`, and others in turn. */
    round(favoured: readonly Standing[]): void;
    /** Probes nodes that never were, without waiting for a round. */
    checkNewcomers(): void;
}
