import { needsLife, needsSuccess } from "../cluster/health.js";
import { ownProtocol } from "../config/lineage.js";
import { speaksProtobuf } from "../config/schema/upstreams.js";
import { Body, NO_BYTES, PROTOBUF_TYPE } from "../message/body.js";
import { createHttpTransport } from "../transports/http/transport.js";
/** Loads an upstream's protocol, so that a config pays only for those that it uses. */
export async function loadProtocol(settings, host) {
    const protocol = ownProtocol(settings);
    if (protocol === "http")
        return (options) => createHttpTransport(options, settings.pipelining);
    if (protocol === "http2")
        return (await import("../transports/http2/transport.js")).createHttp2Transport;
    if (protocol === "grpc")
        return (await import("../transports/grpc/transport.js")).createGrpcTransport;
    return (await import("./gorums.js")).gorumsProtocol(protocol, settings, host);
}
const GRPC_HEALTH = "/grpc.health.v1.Health/Check";
/** A HealthCheckResponse whose status is SERVING. */
const SERVING = Buffer.from([0x08, 0x01]);
/** A read with no body, in the upstream's dialect. */
export function emptyRequest(settings, target, headers, method = "GET") {
    if (!speaksProtobuf(ownProtocol(settings)))
        return { dialect: "http", method, target, headers, body: Body.empty };
    return { dialect: "grpc", method: "POST", target, headers, body: Body.raw(NO_BYTES, PROTOBUF_TYPE) };
}
const needsServing = (response) => needsSuccess(response) ?? (response.body.plain.subarray(0, 2).equals(SERVING) ? undefined : "not serving");
/** The health check that the file asks for, or else a harmless request to try a suspected node with. */
export function healthProbe(settings, headers) {
    const { health } = settings;
    const grpc = speaksProtobuf(ownProtocol(settings));
    if (!health)
        return { request: () => emptyRequest(settings, grpc ? GRPC_HEALTH : "/", headers(), "HEAD"), judge: needsLife };
    const target = health.method ?? health.path ?? (grpc ? GRPC_HEALTH : "/healthz");
    return {
        request: () => emptyRequest(settings, target, headers()),
        judge: target === GRPC_HEALTH ? needsServing : needsSuccess,
    };
}
