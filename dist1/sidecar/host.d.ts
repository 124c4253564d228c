import { Resources } from "../call/resources.js";
import type { ReadSecret } from "../interceptors/metadata.js";
import type { Limits } from "../message/limits.js";
import type { Gateway } from "../routing/gateway.js";
import type { Tracer } from "../routing/observer.js";
import type { Services } from "../routing/route.js";
import type { Clock } from "../support/clock.js";
import type { Log } from "../support/log.js";
import type { InboundPeers } from "../transports/gorums/inbound.js";
import { Links } from "./links.js";
/** What lasts as long as the process does, whatever is reloaded. An embedding program has one too. */
export declare class Host implements Services {
    #private;
    readonly clock: Clock;
    readonly log: Log;
    readonly resources: Resources;
    readonly links: Links;
    tracer: Tracer | undefined;
    /** Serves calls that come back down a connection that we dialled. An embedding program has none. */
    gateway: Gateway | undefined;
    markRouted: () => void;
    /** Resolves once the gateway has its first routes. */
    readonly routed: Promise<void>;
    /** Made by whichever needs it first: the grpc listener or an inbound upstream. */
    inbound: InboundPeers | undefined;
    constructor(clock: Clock, log: Log, limits: Limits);
    readonly readSecret: ReadSecret;
}
