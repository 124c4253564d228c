import { connect, type ServerHttp2Stream } from "node:http2";
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { onTestFinished } from "vitest";
import { WIRES, type Wire } from "../../../src/gorums/wire.js";
import { until } from "../../support/until.js";
import { framed, http2Peer, type OnStream } from "../http2/peers.js";

export const REVERSE = 1n << 63n;

export interface Message {
  seq: bigint;
  method?: string;
  status?: { code: number; message?: string; details?: Uint8Array[] };
  entries?: [string, string][];
  payload?: Buffer | string;
}

/** Gorums messages by way of a general protobuf library, so that tests share no code with the product. */
export function pack(wire: Wire, { seq, method = "kv.Store.Get", status, entries = [], payload = "" }: Message) {
  const sized = (writer: BinaryWriter, field: number) => writer.tag(field, WireType.LengthDelimited);
  const out = new BinaryWriter();
  if (wire.split) out.fork();
  sized(out.tag(1, WireType.Varint).uint64(seq), 2).string(method);
  if (status) {
    sized(out, 3).fork();
    if (status.code) out.tag(1, WireType.Varint).int32(status.code);
    if (status.message) sized(out, 2).string(status.message);
    for (const detail of status.details ?? []) sized(out, 3).bytes(detail);
    out.join();
  }
  for (const [key, value] of entries)
    sized(sized(sized(out, 4).fork(), 1).string(key), 2)
      .string(value)
      .join();
  return Buffer.from((wire.split ? out.join() : sized(out, 5)).bytes(Buffer.from(payload)).finish());
}

function fields(bytes: Uint8Array = new Uint8Array()) {
  const found = [[], [], [], [], [], []];
  for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
    const [field, type] = reader.tag();
    found[field].push(type === WireType.Varint ? BigInt(reader.uint64()) : Buffer.from(reader.bytes()));
  }
  return found;
}

export function unpack(wire: Wire, bytes: Buffer) {
  const reader = new BinaryReader(bytes);
  const [, [seq = 0n], [method = ""], [status], entries, [payload]] = fields(wire.split ? reader.bytes() : bytes);
  const [, [code = 0], [message = ""], details] = fields(status);
  return {
    seq,
    method: String(method),
    status: { code: Number(code), message: String(message), details },
    entries: entries.map((entry) => fields(entry)).map(([, [key], [value = ""]]) => [String(key), String(value)]),
    payload: Buffer.from(wire.split ? reader.bytes() : (payload ?? [])),
  };
}

export type Received = ReturnType<typeof unpack>;

export function onMessages(stream: NodeJS.ReadableStream, wire: Wire, handle: (message: Received) => void) {
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = 5;
  stream.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    held += chunk.length;
    if (held < needed) return;
    let rest = Buffer.concat(chunks);
    for (;;) {
      needed = rest.length < 5 ? 5 : 5 + rest.readUInt32BE(1);
      if (rest.length < needed) break;
      handle(unpack(wire, rest.subarray(5, needed)));
      rest = rest.subarray(needed);
    }
    [chunks, held] = [[rest], rest.length];
  });
}

/** A Gorums server that echoes each payload, unless `script` is replaced. Other paths go to `other`. */
export async function gorumsNode(wire: Wire = WIRES.gorums, other?: OnStream) {
  const node = {
    seen: [] as Received[],
    streams: [] as ServerHttp2Stream[],
    headers: [],
    script: ({ seq, payload }: Received): Message | undefined => ({ seq, payload, status: { code: 0 } }),
    send: (message: Message, stream = node.streams.at(-1)) => stream.write(framed(pack(wire, message))),
  };
  const peer = await http2Peer((stream, headers, raw) => {
    const type = { "content-type": wire.contentType };
    if (headers[":path"] !== wire.path || headers["content-type"] !== wire.contentType) {
      return other ? other(stream, headers, raw) : stream.respond({ ...type, "grpc-status": 12 }, { endStream: true });
    }
    node.streams.push(stream);
    node.headers.push(headers);
    stream.respond(type, { waitForTrailers: true });
    stream.on("wantTrailers", () => stream.sendTrailers({ "grpc-status": 2 })).on("end", () => stream.end());
    onMessages(stream, wire, (message) => {
      node.seen.push(message);
      const reply = node.script(message);
      if (reply && stream.writable) node.send(reply, stream);
    });
  });
  return Object.assign(node, { peer });
}

/** Dials a Gorums node. With an `id`, it offers to take calls back, and answers them by `script`. */
export function gorumsClient(address: string, { wire = WIRES.gorums as Wire, id = undefined, headers = {} } = {}) {
  const session = connect(`http://${address}`, { maxSessionMemory: 1000 }).on("error", () => {});
  onTestFinished(() => session.destroy());
  const stream = session.request({
    ":method": "POST",
    ":path": wire.path,
    "content-type": wire.contentType,
    te: "trailers",
    "gorums-node-id": id,
    ...headers,
  });
  const client = {
    stream,
    seen: [] as Received[],
    opened: new Promise((done) => stream.on("response", done)),
    ended: new Promise<{ code: number; message: string }>((done) => {
      const onHeaders = ({ "grpc-status": code, "grpc-message": message = "" }) =>
        code === undefined || done({ code: Number(code), message: decodeURIComponent(message) });
      stream.on("response", onHeaders).on("trailers", onHeaders);
    }),
    script: ({ seq, payload }: Received): Message | undefined => ({ seq, payload }),
    send: (message: Message) => stream.write(framed(pack(wire, message))),
    answerTo: (seq: bigint) => until(() => client.seen.find((message) => message.seq === seq)),
    leave: () => session.destroy(),
  };
  stream.on("error", () => {});
  onMessages(stream, wire, (message) => {
    client.seen.push(message);
    const reply = id !== undefined && message.seq >= REVERSE && client.script(message);
    if (reply) client.send(reply);
  });
  return client;
}
