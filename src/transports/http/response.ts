import type { Exchange } from "../../cluster/transport.js";
import { Body, type BodyLimits, type Format } from "../../message/body.js";
import { endToEnd, type HeaderList, NO_HEADERS } from "../../message/headers.js";
import type { Response } from "../../message/reply.js";
import type { ReplyBuffer } from "./reply-buffer.js";

export type RawHeaders = readonly Buffer[];

export function decodeHeaders(raw: RawHeaders): HeaderList {
  const headers: string[] = [];
  for (let i = 0; i < raw.length; i += 2) {
    headers.push((raw[i] as Buffer).toString("latin1").toLowerCase(), (raw[i + 1] as Buffer).toString("latin1"));
  }
  return endToEnd(headers);
}

function rawValue(raw: RawHeaders, name: string): string | undefined {
  for (let i = 0; i < raw.length; i += 2) {
    const candidate = raw[i] as Buffer;
    if (candidate.length !== name.length) continue;
    let at = 0;
    while (at < name.length && ((candidate[at] as number) | 0x20) === name.charCodeAt(at)) at++;
    if (at === name.length) return raw[i + 1]?.toString("latin1");
  }
  return undefined;
}

/** An HTTP/1.1 response that decodes nothing until it is asked to, since only one of a call's is passed on. */
export class RawResponse implements Response {
  readonly dialect = "http";
  readonly status: number;
  readonly trailers: HeaderList;
  readonly #raw: RawHeaders;
  readonly #buffer: ReplyBuffer;
  readonly #limits: BodyLimits;
  readonly #format: Format | undefined;
  #headers: HeaderList | undefined;
  #body: Body | undefined;

  constructor(status: number, raw: RawHeaders, trailers: RawHeaders, buffer: ReplyBuffer, exchange: Exchange) {
    this.status = status;
    this.trailers = trailers.length > 0 ? decodeHeaders(trailers) : NO_HEADERS;
    this.#raw = raw;
    this.#buffer = buffer;
    this.#limits = exchange.limits;
    this.#format = status < 300 ? exchange.replyFormat : undefined;
  }

  get headers(): HeaderList {
    this.#headers ??= decodeHeaders(this.#raw);
    return this.#headers;
  }

  get body(): Body {
    if (this.#body) return this.#body;
    const type = rawValue(this.#raw, "content-type");
    const encoding = rawValue(this.#raw, "content-encoding");
    this.#body = new Body(this.#buffer.bytes, this.#limits, type, encoding, this.#format);
    return this.#body;
  }
}
