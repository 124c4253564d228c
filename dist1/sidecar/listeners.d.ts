import type { Settings } from "../config/schema/file.js";
import { type AdminSource } from "../listeners/admin/listener.js";
import type { Listener } from "../listeners/listener.js";
import type { Gateway } from "../routing/gateway.js";
import type { Host } from "./host.js";
import type { RunningUpstreams } from "./upstreams.js";
export type Listeners = Partial<Record<keyof Settings["listen"], Listener & {
    drain?(): void;
}>>;
export interface Served {
    readonly gateway: Gateway;
    readonly admin: AdminSource;
    /** As they are now. */
    upstreams(): RunningUpstreams;
}
/** Opens all the listeners or none. The admin listener is the last, so that its /healthz vouches for the others. */
export declare function startListeners({ http, grpc, admin }: Settings["listen"], served: Served, host: Host): Promise<Listeners>;
