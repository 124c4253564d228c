import type { OutgoingHttpHeaders } from "node:http2";
import type { Failure } from "../../cluster/transport.js";
import type { HeaderList } from "../../message/headers.js";
import { climbs } from "../../message/request.js";
import type { Address } from "../../support/address.js";

/** What RFC 9113, 6.5.2 adds to each field's name and value when it sizes a list of headers. */
const FIELD_OVERHEAD = 32;
/** An object with no prototype at all is a hash table to V8, and slower to fill and copy. */
const NOTHING_INHERITED: object = Object.create(null);

/** A request's headers as `node:http2` takes them, with their size. */
export class RequestHead {
  readonly fields: OutgoingHttpHeaders = Object.create(NOTHING_INHERITED);
  /** Starts with room for `:scheme` and `:authority`. */
  size = 256;

  constructor(method: string, path: string, authority: string) {
    this.add(":method", method);
    this.add(":path", path);
    this.fields[":authority"] = authority;
  }

  add(name: string, value: string): void {
    const { fields } = this;
    this.size += name.length + value.length + FIELD_OVERHEAD;
    const earlier = fields[name];
    if (name === "host") fields[":authority"] = value;
    else if (earlier === undefined) fields[name] = value;
    else if (Array.isArray(earlier)) earlier.push(value);
    else fields[name] = [String(earlier), value];
  }
}

/** Why this target cannot be asked of the node, if so. Some servers end the connection on a malformed `:path`. */
export function pathFault({ basePath }: Address, target: string): Failure | undefined {
  if (/[^!-~\x80-\xff]/.test(target)) return { error: "the path needs percent-encoding", sent: false, fault: false };
  if (!basePath || !climbs(target)) return undefined;
  return { error: "the path would leave the node's base path", sent: false, fault: false };
}

/** Node passes these to `response` and `trailers` listeners third, though its typings leave them out. */
export type RawHeadersListener = (parsed: unknown, flags: number, raw?: HeaderList) => void;
