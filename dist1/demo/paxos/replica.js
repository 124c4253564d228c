import { promisify } from "node:util";
import { Client, credentials, logVerbosity, Server, ServerCredentials, setLogVerbosity, status, } from "@grpc/grpc-js";
import { formatListenAddress } from "../../support/address.js";
import { causeOf } from "../../support/causes.js";
import { systemClock } from "../../support/clock.js";
import { PlainError } from "../../support/plain-error.js";
import { Acceptor } from "./acceptor.js";
import { Refusal } from "./messages.js";
import { REPLICA_IDS } from "./proposer.js";
import { addReflection } from "./reflection.js";
import { Roles } from "./roles.js";
import { SERVICE } from "./service.js";
import { StateFile } from "./state-file.js";
import { watchReplicas } from "./watch.js";
/** The routes' own timeouts are shorter. This one is for a sidecar that hangs. */
const SIDECAR_TIMEOUT_MS = 2000;
const CHANNEL = {
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 200,
    "grpc.enable_http_proxy": 0,
};
/** Ordinary unary calls to one address. The sidecar there makes quorum calls of them. */
function quorumThrough(client) {
    const method = (name) => (request) => new Promise((resolve, reject) => {
        const { path, requestSerialize, responseDeserialize } = SERVICE[name];
        const options = { deadline: Date.now() + SIDECAR_TIMEOUT_MS };
        client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, options, (error, reply) => error ? reject(error) : resolve(reply));
    });
    return { Ping: method("Ping"), Prepare: method("Prepare"), Accept: method("Accept"), Commit: method("Commit") };
}
const statusOf = (error) => ({
    code: error instanceof Refusal ? status[error.status] : status.INTERNAL,
    details: causeOf(error),
});
const guarded = (handle) => (call, done) => {
    try {
        handle(call, done);
    }
    catch (error) {
        done(statusOf(error));
    }
};
function serverFor(roles) {
    const server = new Server();
    const peerMethods = Object.entries(roles.methods).map(([name, method]) => [
        name,
        guarded(({ request }, done) => done(null, method(request))),
    ]);
    server.addService(SERVICE, {
        ...Object.fromEntries(peerMethods),
        ClientHandle: guarded((call, done) => {
            const leave = roles.handleClient(call.request.clientRequest, (clientResponse) => done(null, { clientResponse }));
            // grpc-js says "cancelled" at the end of every call, an answered one too.
            call.once("cancelled", leave);
        }),
    });
    addReflection(server);
    return server;
}
/** A plain gRPC app. It knows the address of its own sidecar, and of no other replica. */
export async function startPaxosReplica(options, tell) {
    const { id, listen } = options;
    // It would print a failure to listen a second time.
    setLogVerbosity(logVerbosity.NONE);
    const file = new StateFile(options.state, id);
    const unlock = await file.claim();
    const acceptor = new Acceptor(file.open(), (state) => file.save(state));
    const client = new Client(formatListenAddress(options.sidecar), credentials.createInsecure(), CHANNEL);
    const index = REPLICA_IDS.indexOf(id);
    const roles = new Roles(acceptor, { index, quorum: quorumThrough(client), clock: systemClock, random: Math.random });
    const server = serverFor(roles);
    const bind = promisify(server.bindAsync.bind(server));
    const port = await bind(formatListenAddress(listen), ServerCredentials.createInsecure()).catch((error) => {
        throw new PlainError(`cannot listen on ${formatListenAddress(listen)}: ${causeOf(error)}`);
    });
    const stopWatching = watchReplicas(formatListenAddress(options.admin), {
        onLeader(leader) {
            tell(leader ? `follows ${leader} as the leader` : "has no leader");
            roles.proposer.lead(leader === id);
        },
        onSuspect: (peer) => tell(`suspects ${peer}`),
        onRestore: (peer) => tell(`trusts ${peer} again`),
    });
    return {
        address: formatListenAddress({ ...listen, port }),
        async close() {
            stopWatching();
            server.forceShutdown();
            client.close();
            unlock();
        },
    };
}
