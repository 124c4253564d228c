import type { Source } from "../cluster/source.js";
import type { Clock } from "../support/clock.js";
import { type NameService } from "./name-service.js";
export interface DnsOptions {
    readonly name: string;
    /** Of every node, unless SRV records give each its own. */
    readonly port?: number;
    readonly srv?: boolean;
    readonly everyMs: number;
    readonly clock: Clock;
    readonly names?: NameService;
}
/** The nodes behind a name's A, AAAA or SRV records. */
export declare function dnsSource({ name, port, srv, everyMs, clock, names }: DnsOptions): Source;
