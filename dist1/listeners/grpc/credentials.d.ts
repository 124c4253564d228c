import { ServerCredentials } from "@grpc/grpc-js";
import type { Pems } from "../../support/certificates.js";
/** TLS whose certificates can be replaced while it serves. With a `ca`, callers must show a certificate. */
export declare class RotatingCredentials extends ServerCredentials {
    constructor(pems: Pems);
    rotate(pems: Pems): void;
    _equals(other: ServerCredentials): boolean;
}
