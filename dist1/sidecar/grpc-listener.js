import { createGorumsStreams } from "../listeners/gorums/streams.js";
import { startGrpcListener } from "../listeners/grpc/listener.js";
import { inboundPeers } from "./gorums.js";
/** Serves gRPC calls and Gorums streams on one address. */
export async function serveGrpc(settings, gateway, upstreams, host) {
    const { clock, log } = host;
    const gorums = createGorumsStreams({ gateway, roster: inboundPeers(host), clock, log });
    let known;
    const schemas = () => {
        const of = upstreams();
        if (known?.of !== of)
            known = { of, sources: [...of.values()].flatMap(({ bridge }) => bridge?.source ?? []) };
        return known.sources;
    };
    const listener = await startGrpcListener({ settings, gateway, clock, log, schemas, streams: gorums.handlers });
    return {
        ...listener,
        close() {
            gorums.close();
            return listener.close();
        },
    };
}
