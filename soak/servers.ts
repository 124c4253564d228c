import { createServer as createHttpServer } from "node:http";
import { createServer as createHttp2Server, type ServerHttp2Stream } from "node:http2";
import type { Server } from "node:net";
import { Envelope } from "../src/gorums/envelope.js";
import { WIRES } from "../src/gorums/wire.js";
import { envelope, frame, onBody, onFrames, type Protocol } from "./messages.js";

/** Sends a reply, or only its first half. */
export type Respond = (message: Buffer, half: boolean) => void;
export type Serve = (method: string, message: Buffer, respond: Respond) => void;

const GRPC = { "content-type": "application/grpc" };
const part = (bytes: Buffer, half: boolean): Buffer => (half ? bytes.subarray(0, bytes.length >> 1) : bytes);

function serveHttp(serve: Serve): Server {
  // The sidecar then closes idle connections after a second, so that they can be counted at rest.
  return createHttpServer({ keepAliveTimeout: 3000 }, (request, response) => {
    if (request.method !== "POST") return void response.end();
    onBody(request, (body) =>
      serve(request.url ?? "", body, (message, half) => {
        response.writeHead(200, { "content-type": "application/json", "content-length": message.length });
        response[half ? "write" : "end"](part(message, half), "latin1");
      }),
    );
  });
}

function serveUnary(stream: ServerHttp2Stream, path: string, serve: Serve): void {
  onFrames(stream, (request) =>
    serve(path, request, (message, half) => {
      if (stream.closed || stream.destroyed) return;
      stream.respond(GRPC, { waitForTrailers: true });
      stream.on("wantTrailers", () => stream.sendTrailers({ "grpc-status": 0 }));
      stream[half ? "write" : "end"](part(frame(message), half), "latin1");
    }),
  );
}

function serveGorums(stream: ServerHttp2Stream, serve: Serve): void {
  let cut = false;
  stream.on("end", () => stream.end()).respond(GRPC);
  onFrames(stream, (bytes) => {
    const { sequence = 0, method, payload } = new Envelope(WIRES.gorums, bytes);
    serve(method, payload, (message, half) => {
      if (!cut && stream.writable) stream.write(part(envelope(sequence, method, message), half));
      cut ||= half;
    });
  });
}

export function createNodeServer(protocol: Protocol, serve: Serve): Server {
  if (protocol === "http") return serveHttp(serve);
  return createHttp2Server().on("stream", (stream, { ":path": path = "" }) => {
    stream.on("error", () => {});
    if (stream.closed || stream.destroyed) return;
    if (path === WIRES.gorums.path) serveGorums(stream, serve);
    else if (path.startsWith("/soak.")) serveUnary(stream, path, serve);
    else stream.resume().respond({ ...GRPC, "grpc-status": 12 }, { endStream: true });
  });
}
