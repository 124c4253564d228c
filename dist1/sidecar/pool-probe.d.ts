import type { Probe } from "../cluster/pool/prober.js";
import type { UpstreamSettings } from "../config/schema/upstreams.js";
import type { Bridge } from "../message/bridge.js";
import type { Host } from "./host.js";
export type ProbeSettings = NonNullable<NonNullable<UpstreamSettings["pool"]>["probe"]>;
/** The upstream whose nodes are probed. */
export interface Probed {
    readonly name: string;
    readonly settings: UpstreamSettings;
    /** Gives the schema that `expect` needs for a protobuf reply. */
    bridge(): Bridge | undefined;
    /** The settings that say which protocol the nodes speak: its own, or those of an upstream that it is made from. */
    readonly origin: UpstreamSettings;
}
/** Asks a node the `pool.probe` question, with the metadata that a call would carry. */
export declare function poolProbe(probe: ProbeSettings, { name, settings, origin, bridge }: Probed, host: Host): Probe;
