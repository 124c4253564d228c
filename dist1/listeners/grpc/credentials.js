import { ServerCredentials } from "@grpc/grpc-js";
/** TLS whose certificates can be replaced while it serves. With a `ca`, callers must show a certificate. */
export class RotatingCredentials extends ServerCredentials {
    constructor(pems) {
        super({ requestCert: pems.ca !== undefined, rejectUnauthorized: true }, pems);
    }
    rotate(pems) {
        this.updateSecureContextOptions(pems);
    }
    _equals(other) {
        return other === this;
    }
}
