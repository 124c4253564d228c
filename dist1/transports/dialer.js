import { connect as connectTcp, isIP } from "node:net";
import { checkServerIdentity, connect as connectTls } from "node:tls";
import { formatDuration } from "../support/units.js";
export const CONNECT_TIMEOUT_MS = 3000;
/** Opens TCP or TLS connections to one node. */
export class Dialer {
    #address;
    #clock;
    #tls;
    constructor(address, clock, tls) {
        this.#address = address;
        this.#clock = clock;
        this.#tls = tls;
    }
    get secure() {
        return this.#tls !== undefined;
    }
    /** Calls `done` once, never before returning, and not at all if stopped first. Stopping later does nothing. */
    dial(protocol, done) {
        const socket = this.#connect(protocol).setNoDelay(true).setKeepAlive(true, 30_000);
        let open = true;
        const end = (result) => {
            if (!open)
                return;
            open = false;
            stopTimer();
            if (result !== socket)
                socket.destroy();
            if (result)
                done(result);
        };
        const stopTimer = this.#clock.after(CONNECT_TIMEOUT_MS, () => end(new Error(`no connection within ${formatDuration(CONNECT_TIMEOUT_MS)}`)));
        socket.on("error", end).once(this.#tls ? "secureConnect" : "connect", () => end(socket));
        return () => end();
    }
    #connect(protocol) {
        const { host, port } = this.#address;
        if (!this.#tls)
            return connectTcp({ host, port });
        const name = this.#tls.serverName ?? host;
        return connectTls({
            host,
            port,
            secureContext: this.#tls.context(),
            ALPNProtocols: [protocol],
            servername: isIP(name) ? undefined : name,
            checkServerIdentity: (_host, certificate) => checkServerIdentity(name, certificate),
        });
    }
}
