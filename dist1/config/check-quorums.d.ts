import { type Selection } from "../cluster/selection.js";
import { type Quorum } from "../policies/quorum.js";
import { type Upstreams } from "./lineage.js";
/** Why a route cannot have this quorum over this upstream, if it cannot. */
export declare function quorumFault(quorum: Quorum, name: string, upstreams: Upstreams, select?: Selection): string | undefined;
/** Why two calls' majorities might have no node in common, if they might. */
export declare function overlapFault(quorum: Quorum, name: string, upstreams: Upstreams, select?: Selection): string | undefined;
