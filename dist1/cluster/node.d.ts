import type { Expression, NodeFacts } from "../message/scope.js";
import type { Link } from "./link.js";
export type MetadataValue = string | {
    readonly file: string;
    readonly prefix: string;
} | {
    readonly expr: Expression;
};
/** By lower-case name. A literal is already a valid header value. */
export type Metadata = Readonly<Record<string, MetadataValue>>;
/** A node as a config file or a discovery lists it. */
export interface NodeSpec extends NodeFacts {
    readonly weight: number;
    readonly metadata: Metadata;
    /** The name to verify a TLS certificate against, where the address is a discovered IP. */
    readonly serverName?: string;
}
/** One replica in one upstream. Its link, with the connections and statistics, may be shared. */
export interface Node extends NodeSpec {
    readonly link: Link;
    /** The metadata of the upstream that first listed the node. */
    readonly inherited: Metadata;
    /** The same for every spelling of the address. */
    readonly place: string;
    readonly hasBasePath: boolean;
}
