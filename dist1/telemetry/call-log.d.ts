import type { Call } from "../call/call.js";
import type { Answer } from "../message/answer.js";
import { QuorateError } from "../message/error.js";
export interface NodeRecord {
    readonly id: string;
    readonly outcome: string;
    readonly status?: number;
    readonly error?: string;
    readonly startMs: number | null;
    /** Counted from `startMs`. */
    readonly ms: number | null;
    readonly dissent: boolean;
}
export interface CallRecord {
    readonly id: string;
    readonly time: string;
    readonly route: string;
    readonly policy: string;
    readonly upstream: string;
    readonly result: string;
    readonly detail?: string;
    /** When it was decided. */
    readonly ms: number;
    readonly needed: number;
    readonly size: number;
    readonly disputed: boolean;
    readonly nodes: readonly NodeRecord[];
}
/** The latest failed or disputed calls. It holds no path, body or header but the request's id. */
export declare class CallLog {
    #private;
    add(route: string, call: Call, result: Answer | QuorateError, decidedAt: number): void;
    settle(call: Call): void;
    /** Newest first. */
    latest(): CallRecord[];
}
