import { type ListenAddress } from "../../support/address.js";
import type { Replica } from "../demo.js";
import { REPLICA_IDS } from "./proposer.js";
export interface PaxosReplicaOptions {
    readonly id: (typeof REPLICA_IDS)[number];
    readonly listen: ListenAddress;
    /** Its sidecar's gRPC and admin listeners. */
    readonly sidecar: ListenAddress;
    readonly admin: ListenAddress;
    /** The folder for its acceptor's state. */
    readonly state: string;
}
/** A plain gRPC app. It knows the address of its own sidecar, and of no other replica. */
export declare function startPaxosReplica(options: PaxosReplicaOptions, tell: (news: string) => void): Promise<Replica>;
