import type { Limits } from "../message/limits.js";
import { type Response } from "../message/reply.js";
import type { Request } from "../message/request.js";
import { type Backoff } from "../support/backoff.js";
import type { Stop } from "../support/clock.js";
import type { Link } from "./link.js";
export interface Probe {
    /** Made anew each time, since its metadata can rotate. */
    request(): Request;
    /** Why this response shows an unhealthy node, if it does. */
    judge(response: Response): string | undefined;
}
export interface HealthOptions {
    readonly limits: Limits;
    readonly backoff: Backoff;
    readonly probe: Probe;
    /** Without it, the probe goes only to a suspected node that gets no calls. */
    readonly active?: {
        readonly everyMs: number;
        readonly timeoutMs: number;
    };
}
/** For a health check that the user chose: only a success will do. */
export declare const needsSuccess: Probe["judge"];
/** For a probe of our own choosing, which the node may well not know: any sign of life will do. */
export declare const needsLife: Probe["judge"];
/** Makes a node's first connection, runs its health checks, and tries it again while it is suspected. */
export declare function superviseHealth(link: Link, { limits, backoff, probe, active }: HealthOptions): Stop;
