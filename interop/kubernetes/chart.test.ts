import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { root } from "../support/storage-demo.js";
import { chart, decode, helm, parentChart, render, runQuorate } from "./tools.js";

const read = (path: string) => parse(readFileSync(path, "utf8"));
const gateway = { enabled: true, tokenSecret: "callers" };
const discovered = (namespace?: string) => ({
  discovery: { type: "kubernetes", service: "store", port: "http", namespace },
  size: 3,
});
const routes = [{ name: "all", upstream: "store" }];
const everything = {
  config: { listen: { grpc: ":9000" }, upstreams: { store: discovered() }, routes },
  gateway: {
    ...gateway,
    autoscaling: { enabled: true },
    tolerations: [{ operator: "Exists" }],
    podAnnotations: { a: "b" },
  },
  monitoring: { podMonitor: { enabled: true }, rules: { enabled: true }, dashboard: { enabled: true } },
  env: [{ name: "OTEL_SERVICE_NAME", value: "gateway" }],
  volumes: [{ name: "tls", secret: { secretName: "tls" } }],
  volumeMounts: [{ name: "tls", mountPath: "/etc/tls" }],
};

test("helm lints the chart and a parent chart", () => {
  for (const [folder, values] of [
    [chart, {}],
    [chart, everything],
    [parentChart(), {}],
  ] as const) {
    expect(helm(["lint", "--strict", folder, "--values", "-"], values)).toContain("0 chart(s) failed");
  }
});

test("the decoder refuses an unknown field and a pod that is not restricted", () => {
  const deployment = stringify(render({ gateway }).one("Deployment"));
  expect(() => decode(deployment.replace("startupProbe", "startProbe"))).toThrow(/unknown field.*startProbe/);
  expect(() => render({ gateway, securityContext: { allowPrivilegeEscalation: true } })).toThrow("not restricted");
});

test("by default the chart starts no pod and grants nothing", () => {
  expect(render({}).objects.map(({ kind }) => kind)).toEqual(["ServiceAccount", "ConfigMap"]);
});

test("the chart runs the package's version", () => {
  expect(render({ gateway }).pod.spec.containers[0].image).toBe(`quorate:${read(join(root, "package.json")).version}`);
});

test("the chart knows each top-level key of the config file", () => {
  const known = read(join(chart, "values.schema.json")).properties.config.properties;
  expect(Object.keys(known).sort()).toEqual(Object.keys(JSON.parse(runQuorate("schema")).properties).sort());
});

test("a gateway's objects select its pods and follow its listeners", () => {
  const { one, pod, configFile } = render(everything);
  expect(pod.metadata.labels).toMatchObject(one("Service").spec.selector);
  expect(pod.metadata.labels).toMatchObject(one("PodDisruptionBudget").spec.selector.matchLabels);
  expect(pod.metadata.labels).toMatchObject(one("PodMonitor").spec.selector.matchLabels);
  expect(pod.metadata.labels).toMatchObject(one("NetworkPolicy").spec.podSelector.matchLabels);
  expect(one("HorizontalPodAutoscaler").spec.scaleTargetRef.name).toBe(one("Deployment").metadata.name);
  expect(one("Deployment").spec.replicas).toBeUndefined();
  const ports = new Map(pod.spec.containers[0].ports.map((port: any) => [port.name, port.containerPort]));
  expect(one("Service").spec.ports.map((port: any) => ports.get(port.targetPort))).toEqual([9000, 7400]);
  expect(ports.get(one("PodMonitor").spec.podMetricsEndpoints[0].port)).toBe(7402);
  expect(read(configFile)).toMatchObject({
    listen: { grpc: { token: { file: "/etc/quorate-token/token" } } },
    shutdown: { delay: "5s" },
  });
});

test("the rules and the dashboard are those in deploy/", () => {
  const { one, all } = render(everything);
  expect(one("PrometheusRule").spec).toEqual(read(join(root, "deploy/prometheus/alerts.yaml")));
  const { data } = all("ConfigMap").find(({ metadata }) => metadata.labels.grafana_dashboard);
  expect(JSON.parse(data["quorate.json"])).toEqual(read(join(root, "deploy/grafana/dashboard.json")));
});

test("an empty list of callers admits nobody", () => {
  const { one } = render({ gateway: { ...gateway, networkPolicy: { callers: [] } } });
  expect(one("NetworkPolicy").spec.ingress).toEqual([{ ports: [{ port: 7402 }], from: [{ podSelector: {} }] }]);
});

test("discovery may list and watch EndpointSlices in its namespaces, and no more", () => {
  const upstreams = { store: discovered(), near: discovered("shop"), far: discovered("data") };
  const { all, pod } = render({ gateway, config: { upstreams, routes } });
  const rules = [{ apiGroups: ["discovery.k8s.io"], resources: ["endpointslices"], verbs: ["list", "watch"] }];
  expect(all("Role")).toMatchObject(["data", "shop"].map((namespace) => ({ metadata: { namespace }, rules })));
  const subjects = [{ name: pod.spec.serviceAccountName, namespace: "shop" }];
  expect(all("RoleBinding")).toMatchObject(
    all("Role").map(({ metadata }) => ({ metadata, subjects, roleRef: { name: metadata.name } })),
  );
  expect(pod.spec.automountServiceAccountToken).toBe(true);
  expect(render({ gateway }).pod.spec.automountServiceAccountToken).toBe(false);
});

test("large numbers and extra files reach the sidecar intact", () => {
  const files = { "pick.mjs": '  // {{ not a template }} <ü>\nexport default () => "x";\n' };
  const config = {
    limits: { body: 16_777_216 },
    upstreams: { store: { nodes: ["a:80"] } },
    routes: [{ ...routes[0], policy: { type: "module", path: "pick.mjs" } }],
  };
  const { one, configFile } = render({ config, files });
  expect(read(configFile).limits.body).toBe(16_777_216);
  expect(one("ConfigMap").data).toMatchObject(files);
});

test("a parent chart gets a native sidecar that holds the app back until it is up", () => {
  const { pod, one, configFile } = render({}, parentChart());
  expect(pod.spec.initContainers).toMatchObject([
    { restartPolicy: "Always", startupProbe: { httpGet: { path: "/healthz", port: 7402 } } },
  ]);
  expect(read(configFile).listen).toMatchObject({
    http: { address: "127.0.0.1:7400" },
    admin: { address: "0.0.0.0:7402" },
  });
  expect(pod.spec.volumes[0].configMap.name).toBe(one("ConfigMap").metadata.name);
  expect(pod.spec.serviceAccountName).toBe(one("RoleBinding").subjects[0].name);
  expect(pod.metadata.labels).toMatchObject(one("PodMonitor").spec.selector.matchLabels);
});

test("without native sidecars it starts first and serves on after SIGTERM", () => {
  const { pod, configFile } = render({ quorate: { sidecar: { native: false } } }, parentChart());
  expect(pod.spec.containers[0]).toMatchObject({ name: "quorate", lifecycle: { postStart: {} } });
  expect(pod.spec.containers[0].restartPolicy).toBeUndefined();
  expect(read(configFile).shutdown.delay).toBe("5s");
});

test.for([
  [{ replicas: 3 }, "replicas"],
  [{ gateway: { autoscaling: { max: 3 } } }, "max"],
  [{ config: { upstream: {} } }, "upstream"],
  [{ gateway: { enabled: "yes" } }, "enabled"],
  [{ files: { "quorate.yaml": "" } }, "quorate.yaml"],
  [{ gateway: { enabled: true } }, "set gateway.tokenSecret"],
  [{ gateway, config: { listen: { http: "127.0.0.1:7400" } } }, "Service cannot reach it"],
  [{ gateway: { ...gateway, autoscaling: { enabled: true, minReplicas: 11 } } }, "above maxReplicas"],
  [{ config: { listen: { admin: 7402 } } }, "probes come to the pod's IP"],
  [{ config: { listen: { admin: false } } }, "probes come to the pod's IP"],
  [{ config: { listen: { admin: { tls: { ca: "ca.pem" } } } } }, "no client certificate"],
  [{ config: { upstreams: { store: discovered("${NAMESPACE}") } } }, "spell it out"],
  [{ gateway, serviceAccount: { create: false } }, "serviceAccount.name"],
] as const)("the values %j fail the render", ([values, cause]) => {
  expect(() => helm(["template", chart, "--values", "-"], values)).toThrow(cause);
});
