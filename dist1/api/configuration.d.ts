import { Configuration as NodeSet, type SortKey } from "../cluster/configuration.js";
import { Upstream } from "../cluster/upstream.js";
import type { QuorateError } from "../message/error.js";
import type { CallAnswer, CallOptions, OutgoingRequest } from "../modules/types.js";
import type { RunningUpstream } from "../sidecar/upstreams.js";
import type { Session } from "./session.js";
import type { AsyncCall, Configuration, NodeEntry, NodeStatus } from "./types.js";
export interface Origin {
    readonly session: Session;
    readonly running: RunningUpstream;
}
/** The exported Configuration: a recipe for a set of nodes, which is followed anew for each call. */
export declare class LiveConfiguration implements Configuration {
    #private;
    constructor(origins: readonly [Origin, ...Origin[]], watched?: readonly Upstream[], current?: () => NodeSet);
    get nodes(): NodeStatus[];
    get size(): number;
    call<Body>(request: OutgoingRequest, options?: CallOptions): Promise<CallAnswer<Body>>;
    start<Body>(request: OutgoingRequest, options?: CallOptions): AsyncCall<Body>;
    correctable<Body>(request: OutgoingRequest, options?: CallOptions): AsyncIterable<CallAnswer<Body>>;
    multicast(request: OutgoingRequest, { timeout, confirm }?: {
        timeout?: string;
        confirm?: boolean;
    }): Promise<void>;
    union(given: Configuration): Configuration;
    difference(given: Configuration): Configuration;
    filter(keep: (node: NodeStatus) => boolean): Configuration;
    with(nodes: readonly NodeEntry[]): Promise<Configuration>;
    withoutFailed({ report }: QuorateError): Configuration;
    sorted(...keys: readonly SortKey[]): Configuration;
    watch(listener: (nodes: readonly NodeStatus[]) => void): () => void;
    close(): Promise<void>;
}
