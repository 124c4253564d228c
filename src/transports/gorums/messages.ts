import type { Exchange, Failure } from "../../cluster/transport.js";
import { entryText, fitHeaders, isWireString, LARGEST_METADATA, readEntry } from "../../gorums/entries.js";
import { type Envelope, methodText } from "../../gorums/envelope.js";
import { readStatus } from "../../gorums/status.js";
import type { Wire } from "../../gorums/wire.js";
import { Body, PROTOBUF_TYPE } from "../../message/body.js";
import { type HeaderList, NO_HEADERS } from "../../message/headers.js";
import type { Response } from "../../message/reply.js";
import type { Request } from "../../message/request.js";
import { formatSize } from "../../support/units.js";
import { isFraming, metadataOf } from "../grpc/metadata.js";

const METHOD_PATH = /^\/[\w.]+\/\w+$/;
const SUCCESS = { code: 0, trailers: NO_HEADERS };
const GARBLED: Failure = { error: "the reply's envelope is garbled", sent: true, fault: true };
const TOO_MUCH_METADATA: Failure = {
  error: `the reply's metadata is larger than ${formatSize(LARGEST_METADATA)}`,
  sent: true,
  fault: false,
};

const unsendable = (error: string): Failure => ({ error, sent: false, fault: false });

function encodeFields(target: string, headers: HeaderList): Buffer | Failure {
  if (!METHOD_PATH.test(target)) return unsendable("a Gorums node takes only paths of the form /pkg.Service/Method");
  let fields = methodText(target.slice(1).replace("/", "."));
  for (let i = 0; i < headers.length; i += 2) {
    const name = headers[i] as string;
    const value = headers[i + 1] as string;
    if (name === "host" || isFraming(name)) continue;
    if (!isWireString(value)) return unsendable(`the metadata ${JSON.stringify(name)} must be UTF-8 for Gorums`);
    fields += entryText(name, value);
  }
  return Buffer.from(fields, "latin1");
}

/** A call's nodes are sent to one after another, mostly with the same headers, so one entry is cache enough. */
let latest: { target: string; headers: HeaderList; fields: Buffer | Failure } | undefined;

/** The method and metadata of a request's envelope, or why it cannot have one. */
export function fieldsOf({ target, headers }: Request): Buffer | Failure {
  if (latest?.headers !== headers || latest.target !== target) {
    latest = { target, headers, fields: encodeFields(target, headers) };
  }
  return latest.fields;
}

export function responseOf(wire: Wire, envelope: Envelope, { limits, replyFormat }: Exchange): Response | Failure {
  const status = envelope.status ? readStatus(envelope.status) : SUCCESS;
  if (envelope.garbled || !status) return GARBLED;
  // v0.11 servers echo the request's entries, which hold credentials that the caller must not see.
  const entries = wire.split ? undefined : envelope.entries;
  if (entries && !fitHeaders(entries)) return TOO_MUCH_METADATA;
  return {
    dialect: "grpc",
    status: status.code,
    headers: entries ? metadataOf(entries.flatMap((entry) => readEntry(entry) ?? [])) : NO_HEADERS,
    trailers: status.trailers,
    body: status.code === 0 ? new Body(envelope.payload, limits, PROTOBUF_TYPE, undefined, replyFormat) : Body.empty,
  };
}

/** A response with nothing but a code. */
export const bareResponse = (status: number): Response => ({
  dialect: "grpc",
  status,
  headers: NO_HEADERS,
  trailers: NO_HEADERS,
  body: Body.empty,
});

export const isReflection = ({ target }: Request): boolean => target.startsWith("/grpc.reflection.");

/** Gorums servers offer reflection and health, if at all, as ordinary gRPC services beside the stream. */
export const isPlainGrpc = (request: Request): boolean =>
  isReflection(request) || request.target.startsWith("/grpc.health.");
