import type { Standing } from "./standing.js";
export interface Seats {
    readonly size: number;
    readonly min: number;
}
export declare const isSound: ({ grade }: Standing) => boolean;
/**
 * Who should be active, short of any contest: the sound members, then the best measured nodes up to `size`,
 * then unmeasured and at last the least bad ones up to `min`.
 */
export declare function fillSeats(standings: readonly Standing[], { size, min }: Seats): Set<Standing>;
