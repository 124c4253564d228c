import type { Config } from "../config/load.js";
import { type HeaderList } from "../message/headers.js";
import type { NestedCall } from "../modules/interceptor.js";
import type { CallAnswer, CallOptions, OutgoingRequest } from "../modules/types.js";
import { type CallTrace } from "../routing/observer.js";
import { type RouteOptions } from "../routing/route.js";
import { type Target } from "../routing/target.js";
import type { Host } from "./host.js";
import type { RunningUpstreams } from "./upstreams.js";
export interface DirectCall {
    readonly answer: Promise<CallAnswer>;
    /** Gives up a read, whose answer then never comes. */
    hangUp(): void;
}
export interface Circumstances {
    readonly route?: Pick<RouteOptions, "mode" | "confirm">;
    readonly onLevel?: (level: CallAnswer) => void;
    /** The call that this one is part of. */
    readonly parent?: {
        readonly leftMs: number;
        readonly headers: HeaderList;
        readonly trace: CallTrace | undefined;
    };
}
/** Quorum calls that code makes, with no route from the file: those of modules and of embedding programs. */
export declare class DirectCalls {
    #private;
    constructor(config: Config, host: Host);
    /** Throws a QuorateError if the request or the options are wrong. */
    start(target: Target, given: OutgoingRequest, options: CallOptions, { route, onLevel, parent }: Circumstances): DirectCall;
    nestedIn(upstreams: RunningUpstreams): NestedCall;
}
