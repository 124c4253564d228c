import { Link } from "../cluster/link.js";
import type { NodeSpec } from "../cluster/node.js";
import type { UpstreamSettings } from "../config/schema/upstreams.js";
import { type Address } from "../support/address.js";
import { type TlsFiles } from "../support/certificates.js";
import type { Stop } from "../support/clock.js";
import { type DialerTls } from "../transports/dialer.js";
import type { Host } from "./host.js";
import { type OpenTransport } from "./protocols.js";
export interface Lease<T> {
    readonly value: T;
    readonly release: Stop;
}
/** Every link of the process. Nodes that are reached in the same way share one, across upstreams and reloads. */
export declare class Links {
    #private;
    constructor(host: Host);
    /** Throws if the files cannot be read. */
    certificates({ ca, cert, key }: TlsFiles): Lease<DialerTls["context"]>;
    acquire(spec: NodeSpec, address: Address, settings: UpstreamSettings, open: OpenTransport): Lease<Link>;
}
