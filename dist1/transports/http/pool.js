import { requireDependency } from "../../support/commonjs.js";
// undici's main module also loads fetch, WebSocket and caches, which cost 9 MB and are not used.
const UndiciClient = requireDependency("undici/lib/dispatcher/client.js");
const { kParser } = requireDependency("undici/lib/core/symbols.js");
/** undici drops the connection on a 100 that it did not ask for, which RFC 9110, 15.2 says to skip like any 1xx. */
function skipContinue(socket) {
    const parser = socket[kParser];
    const onHeaders = parser?.onHeadersComplete;
    if (!onHeaders)
        return;
    parser.onHeadersComplete = (status, upgrade, keepAlive) => onHeaders.call(parser, status === 100 ? 102 : status, upgrade, keepAlive);
}
const LARGEST_HEADERS = 32 * 1024;
/** One HTTP/1.1 connection, made when the first request needs it. */
export class Connection {
    client;
    open = 0;
    /** It has carried a whole exchange, so the node may be closing it as idle just as we write. */
    reused = false;
    socket;
    #stopDialling;
    #corked = false;
    constructor({ address, dialer }, depth, onDisconnect) {
        // The dialer does TLS, so undici is always told of a plain socket.
        this.client = new UndiciClient(`http://${address.authority}`, {
            pipelining: depth,
            headersTimeout: 0,
            bodyTimeout: 0,
            maxHeaderSize: LARGEST_HEADERS,
            connect: (_options, connected) => {
                this.#stopDialling = dialer.dial("http/1.1", (result) => {
                    if (result instanceof Error)
                        return connected(result, null);
                    this.socket = result;
                    this.reused = false;
                    connected(null, result);
                    skipContinue(result);
                });
            },
        });
        this.client.on("disconnect", () => {
            this.socket = undefined;
            onDisconnect();
        });
    }
    /** Makes this turn's pipelined requests leave in one write. */
    batchWrites() {
        const { socket } = this;
        if (this.#corked || !socket)
            return;
        this.#corked = true;
        socket.cork();
        setImmediate(() => {
            this.#corked = false;
            socket.uncork();
        });
    }
    destroy() {
        this.#stopDialling?.();
        this.client.destroy(() => { });
    }
}
/** The connections to one node. undici's own pool searches them all for each request, and hides which are reused. */
export class ConnectionPool {
    /** How many requests one connection carries at a time. */
    depth;
    #options;
    #all = new Set();
    /** Those with room. The latest is used first, so that spare ones go idle and close. */
    #available = [];
    constructor(options, depth) {
        this.#options = options;
        this.depth = depth;
    }
    acquire(fresh) {
        const available = this.#available;
        if (fresh || available.length === 0) {
            const made = new Connection(this.#options, this.depth, () => made.open === 0 && this.#discard(made));
            this.#all.add(made);
            available.push(made);
        }
        const connection = available[available.length - 1];
        if (++connection.open === this.depth)
            available.pop();
        return connection;
    }
    release(connection, healthy) {
        if (connection.open-- === this.depth)
            this.#available.push(connection);
        if (!healthy && connection.open === 0)
            this.#discard(connection);
    }
    close() {
        for (const connection of this.#all)
            this.#discard(connection);
    }
    #discard(connection) {
        const at = this.#available.lastIndexOf(connection);
        if (at >= 0)
            this.#available.splice(at, 1);
        if (this.#all.delete(connection))
            connection.destroy();
    }
}
