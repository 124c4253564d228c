import { type Upstreams } from "./lineage.js";
import type { Mistake } from "./mistakes.js";
/** Mistakes that take more than one key of an upstream to see. */
export declare function checkUpstreams(upstreams: Upstreams): Mistake[];
/** The mistake in each inbound upstream of a file that has no grpc listener. */
export declare function strandedInbound(upstreams: Upstreams): Mistake[];
