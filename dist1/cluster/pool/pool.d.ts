import { type Clock } from "../../support/clock.js";
import type { Node } from "../node.js";
import type { Tiers } from "../upstream.js";
import { type Probe } from "./prober.js";
import { type Seats } from "./seats.js";
import { type ProbeResult } from "./standing.js";
/** Why a member lost its place. */
export type SwapReason = "outranked" | "failing" | "wrong" | "left";
export interface PoolObserver {
    onSwap(reason: SwapReason, node: Node): void;
    onProbe(result: ProbeResult): void;
}
export interface PoolOptions extends Seats {
    readonly everyMs: number;
    /** The share of read-only calls that are copied to a candidate, from 0 to 1. */
    readonly mirror: number;
    readonly probe?: Probe;
    readonly clock: Clock;
    readonly random?: () => number;
    readonly observer?: PoolObserver;
}
/** Keeps the best few of many nodes active, and changes them only for good reason. */
export declare const createPool: (options: PoolOptions) => Tiers;
