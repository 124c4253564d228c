import type { Protocol, UpstreamSettings } from "./schema/upstreams.js";
export type Upstreams = Readonly<Record<string, UpstreamSettings>>;
/** An upstream and all that it takes nodes `from`, itself first. Undefined if one is unknown or they form a loop. */
export declare function lineageOf(name: string, upstreams: Upstreams, through?: "from" | "all"): UpstreamSettings[] | undefined;
export declare const ownProtocol: ({ protocol, discovery }: UpstreamSettings) => Protocol;
/** The protocols of an upstream's nodes. */
export declare const protocolsOf: (lineage: readonly UpstreamSettings[]) => Protocol[];
/** How many nodes there should be, if the file says. */
export declare function expectedSize({ size, discovery }: UpstreamSettings): number | undefined;
/** Whether a quorum may be a share of the nodes, which a lost node must not lower unless the user accepts that. */
export declare function isSized(name: string, upstreams: Upstreams): boolean;
