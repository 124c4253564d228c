import type { ServerResponse } from "node:http";
import type { Upstream } from "../../cluster/upstream.js";
import { type Clock } from "../../support/clock.js";
/** Requests that stay open to hear of an upstream's changes: `/watch` and `/wait`. */
export declare class Watchers {
    #private;
    constructor(find: (name: string) => Upstream | undefined, clock: Clock);
    watch(name: string, response: ServerResponse): void;
    /** With no count, it waits for all that the upstream should have. */
    wait(name: string, count: number | undefined, timeoutMs: number, response: ServerResponse): void;
    stop(): void;
}
