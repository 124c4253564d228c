import type { PaxosReplicaOptions } from "../demo/paxos/replica.js";
import type { ListenAddress } from "../support/address.js";
export interface DemoFlags {
    readonly json?: boolean;
}
export interface PaxosFlags extends DemoFlags {
    readonly state?: string;
}
export declare const storage: (flags: DemoFlags) => Promise<void>;
export declare const paxos: ({ state, ...flags }: PaxosFlags) => Promise<void>;
export declare const storageReplica: (address: ListenAddress) => Promise<void>;
export declare const paxosReplica: (options: PaxosReplicaOptions) => Promise<void>;
