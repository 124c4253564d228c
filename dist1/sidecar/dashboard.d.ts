import type { Resources } from "../call/resources.js";
import type { Upstream } from "../cluster/upstream.js";
import type { QuorateError } from "../message/error.js";
import type { Route } from "../routing/route.js";
import { CallLog, type CallRecord } from "../telemetry/call-log.js";
import type { RunningRoutes } from "./routes.js";
import type { RunningUpstreams } from "./upstreams.js";
/** Gathers what the admin listener shows, from the routes and upstreams in use. */
export declare class Dashboard {
    #private;
    readonly callLog: CallLog;
    readonly reloads: {
        ok: number;
        failed: number;
    };
    constructor(resources: Resources);
    show(routes: RunningRoutes, upstreams: RunningUpstreams): void;
    countRefusal({ code }: QuorateError, route: Route | undefined): void;
    upstreams(): Upstream[];
    calls(): CallRecord[];
    status(): object;
    metrics(): Promise<{
        type: string;
        text: string;
    }>;
}
