import type { Source } from "../cluster/source.js";
import type { Context } from "../config/schema/context.js";
import type { DiscoverySettings } from "../config/schema/upstreams.js";
import type { Clock } from "../support/clock.js";
export type LookUpSettings = Exclude<DiscoverySettings, {
    type: "inbound";
}>;
/** Loads a kind of discovery, so that a config pays only for those that it uses. */
export declare function loadSource(settings: LookUpSettings, context: Context, clock: Clock): Promise<Source>;
