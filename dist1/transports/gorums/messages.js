import { entryText, isWireString, readEntry } from "../../gorums/entries.js";
import { methodText } from "../../gorums/envelope.js";
import { readStatus } from "../../gorums/status.js";
import { Body, PROTOBUF_TYPE } from "../../message/body.js";
import { NO_HEADERS } from "../../message/headers.js";
import { isFraming, metadataOf } from "../grpc/metadata.js";
const METHOD_PATH = /^\/[\w.]+\/\w+$/;
const SUCCESS = { code: 0, trailers: NO_HEADERS };
const unsendable = (error) => ({ error, sent: false, fault: false });
function encodeFields(target, headers) {
    if (!METHOD_PATH.test(target))
        return unsendable("a Gorums node takes only paths of the form /pkg.Service/Method");
    let fields = methodText(target.slice(1).replace("/", "."));
    for (let i = 0; i < headers.length; i += 2) {
        const name = headers[i];
        const value = headers[i + 1];
        if (name === "host" || isFraming(name))
            continue;
        if (!isWireString(value))
            return unsendable(`the metadata ${JSON.stringify(name)} must be UTF-8 for Gorums`);
        fields += entryText(name, value);
    }
    return Buffer.from(fields, "latin1");
}
/** A call's nodes are sent to one after another, mostly with the same headers, so one entry is cache enough. */
let latest;
/** The method and metadata of a request's envelope, or why it cannot have one. */
export function fieldsOf({ target, headers }) {
    if (latest?.headers !== headers || latest.target !== target) {
        latest = { target, headers, fields: encodeFields(target, headers) };
    }
    return latest.fields;
}
/** Undefined if the reply is garbled. */
export function responseOf(wire, envelope, { limits, replyFormat }) {
    const status = envelope.status ? readStatus(envelope.status) : SUCCESS;
    if (envelope.garbled || !status)
        return undefined;
    // v0.11 servers echo the request's entries, which hold credentials that the caller must not see.
    const entries = wire.split ? undefined : envelope.entries;
    return {
        dialect: "grpc",
        status: status.code,
        headers: entries ? metadataOf(entries.flatMap((entry) => readEntry(entry) ?? [])) : NO_HEADERS,
        trailers: status.trailers,
        body: status.code === 0 ? new Body(envelope.payload, limits, PROTOBUF_TYPE, undefined, replyFormat) : Body.empty,
    };
}
/** A response with nothing but a code. */
export const bareResponse = (status) => ({
    dialect: "grpc",
    status,
    headers: NO_HEADERS,
    trailers: NO_HEADERS,
    body: Body.empty,
});
export const isReflection = ({ target }) => target.startsWith("/grpc.reflection.");
/** Gorums servers offer reflection and health, if at all, as ordinary gRPC services beside the stream. */
export const isPlainGrpc = (request) => isReflection(request) || request.target.startsWith("/grpc.health.");
