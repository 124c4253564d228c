import type { Readable } from "node:stream";
import { methodText, packHead } from "../src/gorums/envelope.js";
import { WIRES } from "../src/gorums/wire.js";

export const PROTOCOLS = ["http", "grpc", "gorums"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

export const KINDS = ["Read", "Hedged", "Write"] as const;
export type Kind = (typeof KINDS)[number];

export const pathOf = (protocol: Protocol, kind: Kind): string => `/soak.${protocol}/${kind}`;

/** A request holds its call's number, and an honest reply repeats it. In protobuf it is field 1, a fixed32. */
export function encode(protocol: Protocol, call: number): Buffer {
  if (protocol === "http") return Buffer.from(JSON.stringify({ call }));
  const message = Buffer.alloc(5, 0x0d);
  message.writeUInt32LE(call, 1);
  return message;
}

export const decode = (protocol: Protocol, message: Buffer): number =>
  protocol === "http" ? (JSON.parse(String(message)) as { call: number }).call : message.readUInt32LE(1);

export function frame(message: Buffer): Buffer {
  const framed = Buffer.concat([Buffer.alloc(5), message]);
  framed.writeUInt32BE(message.length, 1);
  return framed;
}

export function envelope(sequence: number, method: string, payload: Buffer): Buffer {
  const head = packHead(WIRES.gorums, Buffer.from(methodText(method), "latin1"), payload.length, sequence);
  return frame(Buffer.concat([head, payload]));
}

export function onFrames(stream: Readable, handle: (message: Buffer) => void): void {
  let rest: Buffer = Buffer.alloc(0);
  stream.on("data", (chunk: Buffer) => {
    rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    while (rest.length >= 5 && rest.length >= 5 + rest.readUInt32BE(1)) {
      const message = rest.subarray(5, 5 + rest.readUInt32BE(1));
      rest = rest.subarray(5 + message.length);
      handle(message);
    }
  });
}

export function onBody(stream: Readable, handle: (body: Buffer) => void): void {
  const chunks: Buffer[] = [];
  stream.on("data", (chunk: Buffer) => chunks.push(chunk)).on("end", () => handle(Buffer.concat(chunks)));
}
