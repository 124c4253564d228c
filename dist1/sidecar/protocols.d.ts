import { type Probe } from "../cluster/health.js";
import type { Transport } from "../cluster/transport.js";
import { type UpstreamSettings } from "../config/schema/upstreams.js";
import type { HeaderList } from "../message/headers.js";
import type { Request } from "../message/request.js";
import type { TransportOptions } from "../transports/options.js";
import type { Host } from "./host.js";
export type OpenTransport = (options: TransportOptions) => Transport;
/** Loads an upstream's protocol, so that a config pays only for those that it uses. */
export declare function loadProtocol(settings: UpstreamSettings, host: Host): Promise<OpenTransport>;
/** A read with no body, in the upstream's dialect. */
export declare function emptyRequest(settings: UpstreamSettings, target: string, headers: HeaderList, method?: string): Request;
/** The health check that the file asks for, or else a harmless request to try a suspected node with. */
export declare function healthProbe(settings: UpstreamSettings, headers: () => HeaderList): Probe;
