import type { Request } from "../message/request.js";
/** The two preferences of RFC 7240 that the sidecar acts on. */
export interface Preferences {
    readonly async: boolean;
    readonly waitMs: number;
    /** The request without them. */
    readonly rest: Request;
}
export declare function preferencesOf(request: Request): Preferences | undefined;
