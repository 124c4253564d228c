import { type ListenAddress } from "../../support/address.js";
import type { Replica } from "../demo.js";
/** A key-value store in memory, which knows nothing of other replicas or of quorate. */
export declare function startStorageReplica(address: ListenAddress): Promise<Replica>;
