import type { Limits } from "../message/limits.js";
import type { Clock } from "../support/clock.js";
export interface Expendable {
    /** Gives up its requests and frees its bytes. Returns how many requests that was. */
    drop(): number;
}
/** What all calls of a process share: the buffer budget, and the count of work that a shutdown waits for. */
export declare class Resources {
    #private;
    readonly clock: Clock;
    limits: Limits;
    buffered: number;
    droppedStragglers: number;
    constructor(clock: Clock, limits: Limits);
    /** Whether there is room, once stragglers have been dropped to make it. */
    reserve(bytes: number): boolean;
    hasRoom(bytes: number): boolean;
    /** Counts bytes that are in memory already. */
    hold(bytes: number): void;
    release(bytes: number): void;
    offer(call: Expendable): void;
    withdraw(call: Expendable): void;
    /** Ends every request that no caller waits for. */
    dropAll(): void;
    beginWork(): void;
    endWork(): void;
    idle(): Promise<void>;
}
