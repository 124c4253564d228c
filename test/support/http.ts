import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { onTestFinished } from "vitest";

export interface Seen {
  method: string;
  url: string;
  headers: http.IncomingHttpHeaders;
  rawHeaders: string[];
  body: Buffer;
  json: any;
  response: http.ServerResponse;
  end: "open" | "finished" | "cancelled";
}

export type Script = (seen: Seen, response: http.ServerResponse) => unknown;

/** Answers with JSON, or with the text or bytes given. */
export const says =
  (body: unknown, status = 200, headers: http.OutgoingHttpHeaders = {}): Script =>
  (_seen, response) =>
    response
      .writeHead(status, { "content-type": "application/json", ...headers })
      .end(typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body));
export const ok = says({ v: 1 });
export const answers = (status: number) => says({ status }, status);
/** Never answers, unless the test does so through `node.answer`. */
export const hangs: Script = () => {};
export const resets: Script = (_seen, response) => response.destroy();
/** A node with this script is not listening. */
export const refuses: Script = (seen, response) => ok(seen, response);

/** A port that nothing listens on. It is below the ephemeral range, so no connection or listener on port 0 takes it. */
export async function unusedPort(): Promise<number> {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 10_000);
    const probe = net.createServer().listen(port, "127.0.0.1");
    if (await once(probe, "listening").catch(() => false)) return new Promise((done) => probe.close(() => done(port)));
  }
}

export async function httpNode(script: Script = ok, tls?: https.ServerOptions) {
  const sockets = new Set<net.Socket>();
  const onRequest = async (request: http.IncomingMessage, response: http.ServerResponse) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return;
    const body = Buffer.concat(chunks);
    const { method = "", url = "", headers, rawHeaders } = request;
    const seen: Seen = {
      ...{ method, url, headers, rawHeaders, body, response, end: "open" },
      get json() {
        return JSON.parse(String(body));
      },
    };
    response.on("close", () => {
      seen.end = response.writableFinished ? "finished" : "cancelled";
    });
    node.seen.push(seen);
    node.script(seen, response);
  };
  const server = tls ? https.createServer(tls, onRequest) : http.createServer(onRequest);
  server.on("connection", (socket: net.Socket) => {
    node.connections++;
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  const port = await unusedPort();
  const node = {
    address: `127.0.0.1:${port}`,
    port,
    script,
    server,
    sockets,
    connections: 0,
    seen: [] as Seen[],
    start: () => once(server.listen(port, "127.0.0.1"), "listening"),
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
    /** Answers a request that `hangs` left open. */
    answer: (index: number, reply: Script = ok) => reply(node.seen.at(index)!, node.seen.at(index)!.response),
  };
  onTestFinished(node.stop);
  if (script !== refuses) await node.start();
  return node;
}

export type HttpNode = Awaited<ReturnType<typeof httpNode>>;

export interface Send {
  method?: string;
  headers?: http.OutgoingHttpHeaders | string[];
  /** Sent as JSON, unless it is text or bytes. */
  body?: unknown;
  signal?: AbortSignal;
  tls?: https.RequestOptions;
}

/** Resolves with the headers. The body grows as it comes, and `ended` follows it. */
export async function begin(address: string, path: string, { method, headers, body, signal, tls }: Send = {}) {
  const raw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
  const [, host, port] = /^(.*):(\d+)$/.exec(address) ?? [];
  const request = (tls ? https : http).request({
    ...(address.startsWith("unix:") ? { socketPath: address.slice(5) } : { host, port }),
    ...{ path, signal, agent: false, method: method ?? (body === undefined ? "GET" : "POST"), ...tls },
    headers: (raw ? headers : { "content-type": "application/json", ...headers }) as http.OutgoingHttpHeaders,
  });
  request.on("error", () => {}).end(raw ? body : JSON.stringify(body));
  const [response] = (await once(request, "response")) as [http.IncomingMessage];
  const chunks: Buffer[] = [];
  response.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
  return {
    status: response.statusCode,
    headers: response.headers,
    /** The `quorate-error` header. */
    error: response.headers["quorate-error"],
    response,
    ended: new Promise((done) => response.on("close", done)),
    close: () => request.destroy(),
    get bytes() {
      return Buffer.concat(chunks);
    },
    get text() {
      return String(this.bytes);
    },
    get json(): any {
      return JSON.parse(this.text);
    },
    get events(): { event: string; data: any }[] {
      return [...this.text.matchAll(/^event: (.*)\ndata: (.*)\n\n/gm)].map((match) => ({
        event: match[1]!,
        data: JSON.parse(match[2]!),
      }));
    },
  };
}

export async function send(address: string, path: string, options?: Send) {
  const answer = await begin(address, path, options);
  await answer.ended;
  return answer;
}
