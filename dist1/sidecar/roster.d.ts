import type { NodeSpec } from "../cluster/node.js";
import type { Upstream } from "../cluster/upstream.js";
import type { UpstreamSettings } from "../config/schema/upstreams.js";
import type { Host } from "./host.js";
import type { OpenTransport } from "./protocols.js";
/** Turns lists of nodes into an upstream's nodes. One that has not changed stays the same object. */
export declare class Roster {
    #private;
    constructor(upstream: Upstream, settings: UpstreamSettings, open: OpenTransport, host: Host);
    /** Takes the list in node order. If an address is bad it throws, and nothing has changed. */
    set(specs: readonly NodeSpec[]): void;
    close(): void;
}
