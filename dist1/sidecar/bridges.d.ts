import type { Metadata } from "../cluster/node.js";
import type { Upstream } from "../cluster/upstream.js";
import type { UpstreamSettings } from "../config/schema/upstreams.js";
import type { Dialect } from "../message/request.js";
import { ProtobufBridge } from "../protobuf/bridge.js";
import type { Host } from "./host.js";
export interface BridgeOptions {
    readonly upstream: Upstream;
    readonly dialect: Dialect;
    readonly schema: UpstreamSettings["schema"];
    /** Goes over what the nodes inherit. */
    readonly metadata: Metadata;
}
export declare function createBridge({ upstream, dialect, schema, metadata }: BridgeOptions, host: Host): Promise<ProtobufBridge>;
