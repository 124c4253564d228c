import type { Source } from "../cluster/source.js";
import type { UpstreamSettings } from "../config/schema/upstreams.js";
import { WIRES } from "../gorums/wire.js";
import { InboundPeers } from "../transports/gorums/inbound.js";
import type { Host } from "./host.js";
import type { OpenTransport } from "./protocols.js";
export declare function inboundPeers(host: Host): InboundPeers;
export declare function inboundSource(ids: readonly number[] | undefined, host: Host): Source;
export declare function gorumsProtocol(protocol: keyof typeof WIRES, { discovery, peerId }: UpstreamSettings, host: Host): Promise<OpenTransport>;
