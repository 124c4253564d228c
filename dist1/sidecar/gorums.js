import { WIRES } from "../gorums/wire.js";
import { InboundPeers, peerIdAt } from "../transports/gorums/inbound.js";
import { createGorumsTransport } from "../transports/gorums/transport.js";
export function inboundPeers(host) {
    host.inbound ??= new InboundPeers();
    return host.inbound;
}
export function inboundSource(ids, host) {
    if (!host.gateway)
        throw new Error("peers that dial in need a sidecar's grpc listener");
    return inboundPeers(host).source(ids?.length ? ids : "anonymous");
}
/** Makes a shutdown wait until the answers have left, as it waits for a listener's. */
function awaitingAnswers(pipe, resources, serve) {
    let unsent = 0;
    const responder = serve({
        get backlog() {
            return pipe.backlog;
        },
        cut: (cause) => pipe.cut(cause),
        write(head, payload, flushed) {
            if (unsent++ === 0)
                resources.beginWork();
            pipe.write(head, payload, () => {
                flushed?.();
                if (unsent > 0 && --unsent === 0)
                    resources.endWork();
            });
        },
    });
    return {
        receive: (envelope, oversize) => responder.receive(envelope, oversize),
        whenIdle: (done) => responder.whenIdle(done),
        close() {
            responder.close();
            if (unsent > 0)
                resources.endWork();
            unsent = 0;
        },
    };
}
async function peerRole(id, { gateway, resources, routed }) {
    if (!gateway)
        throw new Error("peerId needs a sidecar, whose routes serve the calls that come back");
    const { GatewayResponder } = await import("../listeners/gorums/responder.js");
    return {
        id,
        ready: routed,
        serve: (pipe) => awaitingAnswers(pipe, resources, (counted) => new GatewayResponder(gateway, WIRES.gorums, counted)),
        bodyLimit: () => gateway.limits.body,
    };
}
export async function gorumsProtocol(protocol, { discovery, peerId }, host) {
    if (discovery?.type === "inbound")
        return ({ address }) => inboundPeers(host).transport(peerIdAt(address));
    const peer = peerId === undefined ? undefined : await peerRole(peerId, host);
    return (options) => createGorumsTransport(options, WIRES[protocol], peer);
}
