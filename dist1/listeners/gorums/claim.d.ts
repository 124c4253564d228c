import type { PeerCertificate } from "node:tls";
import type { Claim } from "../../gorums/stream.js";
import { QuorateError } from "../../message/error.js";
/** Reads a stream's `gorums-node-id` together with the client certificate that it came with. */
export declare function readClaim(given: string, certificate: PeerCertificate | undefined): Claim | QuorateError;
