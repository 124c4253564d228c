import type { Upstream } from "../../cluster/upstream.js";
import type { Clock } from "../../support/clock.js";
import type { Log } from "../../support/log.js";
import type { Listener, ListenerSettings } from "../listener.js";
/** What the admin listener shows. */
export interface AdminSource {
    /** Why the sidecar is not ready, if it is not. */
    unreadiness(): string | undefined;
    upstreams(): readonly Upstream[];
    metrics(): Promise<{
        type: string;
        text: string;
    }>;
    calls(): readonly object[];
    status(): object;
}
export interface AdminOptions {
    readonly settings: ListenerSettings;
    readonly source: AdminSource;
    readonly clock: Clock;
    readonly log: Log;
}
export interface AdminListener extends Listener {
    /** Ends every watch and wait, while probes and metrics are still served. */
    drain(): void;
}
/** Serves probes, metrics and views of the sidecar. It changes nothing, and shows no body or metadata value. */
export declare function startAdminListener({ settings, source, clock, log }: AdminOptions): Promise<AdminListener>;
