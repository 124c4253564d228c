import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer as createTlsServer, type ServerOptions } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { scratch } from "../../support/files.js";

const SERVICE_LABEL = "kubernetes.io/service-name";
const apiVersion = "discovery.k8s.io/v1";

export const pod = (name: string, ip: string, more: object = {}) => ({
  addresses: [ip],
  conditions: { ready: true },
  targetRef: { kind: "Pod", name },
  ...more,
});

const status = (code: number, reason: string) => ({
  kind: "Status",
  apiVersion: "v1",
  status: "Failure",
  reason,
  code,
});

/** Lists and watches the EndpointSlices of the namespace "shop", as "Kubernetes API Concepts" describes. */
export class ApiServer {
  url = "";
  /** The token that it demands, if any. */
  token: string | undefined;
  allowed = ["list", "watch"];
  /** An expired watch is refused by its HTTP status, rather than by an ERROR event. */
  goneAsStatus = false;
  readonly requests: { verb: string; version: string | null }[] = [];
  readonly watches = new Map<ServerResponse, { selects: (slice: any) => boolean; bookmarks: boolean }>();
  #version = 100;
  #oldest = 0;
  #history: { type: string; object: any }[] = [];
  readonly #slices = new Map<string, any>();

  static async start(tls?: ServerOptions) {
    const api = new ApiServer();
    const server = tls ? createTlsServer(tls) : createServer();
    server.on("request", (request, response) => api.#answer(request, response));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    api.url = `${tls ? "https" : "http"}://127.0.0.1:${(server.address() as AddressInfo).port}`;
    return api;
  }

  /** Writes a kubeconfig that leads here, beside `files`, and returns its path. */
  kubeconfig(user: object = {}, cluster: object = {}, files: Record<string, string> = {}) {
    const config = {
      apiVersion: "v1",
      kind: "Config",
      "current-context": "test",
      contexts: [{ name: "test", context: { cluster: "local", user: "me", namespace: "shop" } }],
      clusters: [{ name: "local", cluster: { server: this.url, ...cluster } }],
      users: [{ name: "me", user }],
    };
    return join(scratch({ kubeconfig: JSON.stringify(config), ...files }), "kubeconfig");
  }

  put(name: string, endpoints: object[] | null, more: object = {}, service = "store") {
    const metadata = { name, namespace: "shop", labels: { [SERVICE_LABEL]: service } };
    const ports = [{ name: "http", port: 8080, protocol: "TCP" }];
    const type = this.#slices.has(name) ? "MODIFIED" : "ADDED";
    this.#slices.set(name, this.#change(type, { metadata, addressType: "IPv4", ports, endpoints, ...more }));
  }

  delete(name: string) {
    this.#change("DELETED", this.#slices.get(name));
    this.#slices.delete(name);
  }

  /** Moves the version on, as changes to other objects do, and tells the watches that asked. */
  bookmark() {
    this.#version += 10;
    for (const [response, { bookmarks }] of this.watches) if (bookmarks) this.#bookmark(response);
  }

  /** Forgets the history up to now. */
  compact() {
    this.#oldest = this.#version;
    this.#history = [];
  }

  endWatches() {
    for (const response of this.watches.keys()) response.end();
    this.watches.clear();
  }

  #bookmark(response: ServerResponse, annotations?: object) {
    const metadata = { resourceVersion: String(this.#version), annotations };
    this.#send(response, "BOOKMARK", { metadata });
  }

  #send(response: ServerResponse, type: string, object: object) {
    response.write(`${JSON.stringify({ type, object: { apiVersion, kind: "EndpointSlice", ...object } })}\n`);
  }

  #change(type: string, slice: any) {
    const object = { ...slice, metadata: { ...slice.metadata, resourceVersion: String(++this.#version) } };
    this.#history.push({ type, object });
    for (const [response, { selects }] of this.watches) if (selects(object)) this.#send(response, type, object);
    return object;
  }

  #answer(request: IncomingMessage, response: ServerResponse) {
    const { pathname, searchParams: query } = new URL(request.url!, this.url);
    const verb = ["true", "1"].includes(query.get("watch") ?? "") ? "watch" : "list";
    const version = query.get("resourceVersion");
    this.requests.push({ verb, version });
    response.setHeader("content-type", "application/json");
    const refuse = (code: number, reason: string) => response.writeHead(code).end(JSON.stringify(status(code, reason)));
    if (this.token && request.headers.authorization !== `Bearer ${this.token}`) return refuse(401, "Unauthorized");
    const inScope = pathname === `/apis/${apiVersion}/namespaces/shop/endpointslices`;
    if (!inScope || !this.allowed.includes(verb)) return refuse(403, "Forbidden");

    const selector = query.get("labelSelector");
    const selects = ({ metadata }: any) =>
      !selector || selector === `${SERVICE_LABEL}=${metadata.labels[SERVICE_LABEL]}`;
    const items = [...this.#slices.values()].filter(selects);
    if (verb === "list") {
      const metadata = { resourceVersion: String(this.#version) };
      return response.end(JSON.stringify({ apiVersion, kind: "EndpointSliceList", metadata, items }));
    }

    const streamsList = query.get("sendInitialEvents") === "true";
    const fromNow = streamsList || !version || version === "0";
    if (!fromNow && Number(version) < this.#oldest) {
      if (this.goneAsStatus) return refuse(410, "Expired");
      this.#send(response, "ERROR", status(410, "Expired"));
      return response.end();
    }
    response.flushHeaders();
    const missed = this.#history.filter(({ object }) => Number(object.metadata.resourceVersion) > Number(version));
    for (const { type, object } of fromNow ? items.map((object) => ({ type: "ADDED", object })) : missed) {
      if (selects(object)) this.#send(response, type, object);
    }
    if (streamsList) this.#bookmark(response, { "k8s.io/initial-events-end": "true" });
    this.watches.set(response, { selects, bookmarks: query.get("allowWatchBookmarks") === "true" });
    return response.on("close", () => this.watches.delete(response));
  }
}
