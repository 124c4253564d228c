import { afterEach, expect, test, vi } from "vitest";
import { answers, hangs, httpNode, ok, type Script, says } from "../support/http.js";
import { startSidecar } from "../support/sidecar.js";
import { until } from "../support/until.js";

const TRACE = "0af7651916cd43dd8448eb211c80319c";
const PARENT = "b7ad6b7169203331";
const headers = { traceparent: `00-${TRACE}-${PARENT}-01`, tracestate: "vendor=x" };
const unsampled = { traceparent: `00-${TRACE}-${PARENT}-00` };
const [INTERNAL, SERVER, CLIENT] = [1, 2, 3];
const ERROR = 2;

afterEach(() => void vi.unstubAllEnvs());

const plain = (attributes: any[]) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

/** Starts an OTLP collector, and points the variables at it. Spans leave only at shutdown, unless `env` says so. */
async function startCollector(env: Record<string, string> = {}, script: Script = says({})) {
  const { address, seen } = await httpNode(script);
  const variables = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://${address}`,
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    OTEL_BSP_SCHEDULE_DELAY: "600000",
    ...env,
  };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  const spans = (): any[] =>
    seen
      .flatMap(({ json }) => json.resourceSpans[0].scopeSpans[0].spans)
      .map((span) => ({ ...span, attributes: plain(span.attributes) }));
  return { seen, spans, span: (name: string) => spans().find((span) => span.name === name) };
}

test("without tracing, trace headers pass through as they are", async () => {
  const { call, nodes } = await startSidecar({ nodes: [ok] });
  await call("/x", { headers });
  expect(nodes[0]!.seen[0]!.headers).toMatchObject(headers);
});

test("a call has a span under its caller's, and each node continues from a child of its own", async () => {
  const { seen, span, spans } = await startCollector();
  const { call, nodes, sidecar } = await startSidecar({ nodes: [ok, ok], route: { policy: "all" } });
  await call("/secret?secret", { headers: { ...headers, authorization: "secret" }, body: "secret" });
  await sidecar.stop();

  expect(spans()).toHaveLength(3);
  expect(span("main")).toMatchObject({
    traceId: TRACE,
    parentSpanId: PARENT,
    kind: SERVER,
    attributes: {
      "quorate.policy": "all",
      "quorate.result": "ok",
      "quorate.votes": 2,
      "http.response.status_code": 200,
    },
  });
  for (const [i, child] of [span("store/a"), span("store/b")].entries()) {
    expect(child).toMatchObject({
      parentSpanId: span("main").spanId,
      kind: CLIENT,
      attributes: { "quorate.outcome": "ok" },
    });
    expect(nodes[i]!.seen[0]!.headers).toMatchObject({ ...headers, traceparent: `00-${TRACE}-${child.spanId}-01` });
  }
  expect(plain(seen[0]!.json.resourceSpans[0].resource.attributes)["service.name"]).toBe("quorate");
  expect(String(seen[0]!.body)).not.toContain("secret");
});

test("a failed call and its failed node are errors, and a bad traceparent starts a new trace", async () => {
  const { span } = await startCollector();
  const { call, sidecar } = await startSidecar({ nodes: [answers(503)] });
  await call("/x", { headers: { traceparent: "nonsense" } });
  await sidecar.stop();
  expect(span("main")).toMatchObject({ status: { code: ERROR }, attributes: { "error.type": "no_quorum" } });
  expect(span("main").parentSpanId).toBeUndefined();
  expect(span("store/a").status).toEqual({ code: ERROR, message: "status 503" });
});

test("a straggler that is given up has a span, which is no error", async () => {
  const { span } = await startCollector();
  const { call, sidecar } = await startSidecar({ nodes: [ok, ok, hangs] });
  await call();
  await sidecar.stop();
  expect(span("store/c")).toMatchObject({ status: { code: 0 }, attributes: { "quorate.outcome": "cancelled" } });
});

test("a mirrored call is a child of the call that it copies", async () => {
  const { spans } = await startCollector();
  const shadow = await httpNode();
  const { call, sidecar } = await startSidecar({
    nodes: [ok],
    config: { upstreams: { shadow: { nodes: [shadow.address] } } },
    route: { mirror: [{ upstream: "shadow" }] },
  });
  await call();
  await sidecar.stop();
  const ofKind = (kind: number) => spans().find((span) => span.kind === kind);
  expect(ofKind(INTERNAL)).toMatchObject({
    parentSpanId: ofKind(SERVER).spanId,
    attributes: { "quorate.upstream": "shadow" },
  });
});

test("protobuf is the default, and headers and the service's name follow their variables", async () => {
  const { seen } = await startCollector(
    { OTEL_EXPORTER_OTLP_PROTOCOL: "", OTEL_EXPORTER_OTLP_HEADERS: "x-key=Value", OTEL_SERVICE_NAME: "Shop" },
    says(""),
  );
  const { call, sidecar } = await startSidecar({ nodes: [ok] });
  await call("/x", { headers });
  await sidecar.stop();
  expect(seen).toMatchObject([
    { url: "/v1/traces", headers: { "content-type": "application/x-protobuf", "x-key": "Value" } },
  ]);
  for (const part of [Buffer.from(TRACE, "hex"), "Shop", "store/a"]) expect(seen[0]!.body.includes(part)).toBe(true);
});

test.for([
  [{}, unsampled, 0],
  [{ OTEL_TRACES_SAMPLER: "always_on" }, unsampled, 2],
  [{ OTEL_TRACES_SAMPLER: "always_off" }, headers, 0],
  [{ OTEL_TRACES_SAMPLER: "parentbased_traceidratio", OTEL_TRACES_SAMPLER_ARG: "0" }, headers, 2],
  [{ OTEL_TRACES_SAMPLER: "traceidratio", OTEL_TRACES_SAMPLER_ARG: "0" }, headers, 0],
  [{ OTEL_SDK_DISABLED: "TRUE" }, headers, 0],
  [{ OTEL_TRACES_EXPORTER: "none" }, headers, 0],
] as const)("with %j and %j, %i spans leave and the node stays in the trace", async ([env, sent, count]) => {
  const { spans } = await startCollector(env);
  const { call, nodes, sidecar } = await startSidecar({ nodes: [ok] });
  await call("/x", { headers: sent });
  await sidecar.stop();
  expect(spans()).toHaveLength(count);
  expect(nodes[0]!.seen[0]!.headers.traceparent).toContain(TRACE);
});

test.for([
  ["OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"],
  ["OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "127.0.0.1"],
  ["OTEL_TRACES_EXPORTER", "zipkin"],
  ["OTEL_TRACES_SAMPLER", "sometimes"],
  ["OTEL_TRACES_SAMPLER_ARG", "50%"],
  ["OTEL_BSP_MAX_QUEUE_SIZE", "0"],
] as const)("%s=%s turns tracing off with a warning, and calls are served", async ([name, value]) => {
  const { seen } = await startCollector({ OTEL_TRACES_SAMPLER: "traceidratio", [name]: value });
  const { call, logs, sidecar } = await startSidecar({ nodes: [ok] });
  expect((await call()).status).toBe(200);
  await sidecar.stop();
  expect(logs).toContainEqual({ level: "warn", msg: "tracing is off", cause: expect.stringContaining(`${name} must`) });
  expect(seen).toEqual([]);
});

test("a collector that refuses spans is logged once, and again when it recovers", async () => {
  const script: Script = (request, response) => says({}, seen.length <= 2 ? 400 : 200)(request, response);
  const { seen } = await startCollector({ OTEL_BSP_MAX_EXPORT_BATCH_SIZE: "1" }, script);
  const { call, logs } = await startSidecar({ nodes: [ok, ok], route: { policy: "all" } });
  await call();
  const aboutSpans = () => logs.filter(({ msg }) => msg.startsWith("spans")).map(({ level }) => level);
  await until(() => aboutSpans().includes("info"));
  expect(aboutSpans()).toEqual(["warn", "info"]);
});

test("a collector that hangs holds up neither a call nor the shutdown", async () => {
  await startCollector({ OTEL_EXPORTER_OTLP_TIMEOUT: "600000" }, hangs);
  const { call, logs, sidecar } = await startSidecar({ nodes: [ok] });
  expect((await call()).status).toBe(200);
  await sidecar.stop();
  expect(logs.at(-1).msg).toBe("the collector did not take the last spans in time");
});
