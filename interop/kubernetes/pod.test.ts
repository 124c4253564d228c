import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { unusedPort } from "../../test/support/http.js";
import { until } from "../../test/support/until.js";
import { quorate, root, stopWithTest } from "../support/storage-demo.js";
import { kustomize, parentChart, render, runQuorate } from "./tools.js";

test("the plain manifests start from cold, with the sidecar before the app", () => {
  const { pod, one, configFile } = kustomize("deploy/kubernetes/native");
  const [sidecar] = pod.spec.initContainers;
  const { listen, upstreams } = parse(readFileSync(configFile, "utf8"));
  expect(sidecar.restartPolicy).toBe("Always");
  for (const probe of [sidecar.startupProbe, sidecar.readinessProbe, sidecar.livenessProbe]) {
    expect(listen.admin).toBe(`0.0.0.0:${probe.httpGet.port}`);
  }
  const { metadata, spec } = one("StatefulSet");
  expect(one("Service")).toMatchObject({
    metadata: { name: spec.serviceName },
    spec: { clusterIP: "None", publishNotReadyAddresses: true },
  });
  const port = spec.template.spec.containers[0].ports[0].containerPort;
  expect(upstreams.store.nodes).toEqual(
    Array.from({ length: spec.replicas }, (_, i) => `${metadata.name}-${i}.${spec.serviceName}:${port}`),
  );
});

test("the classic manifests make the sidecar the first container", () => {
  const { spec } = kustomize("deploy/kubernetes/classic").pod;
  expect(spec.initContainers).toBeUndefined();
  expect(spec.containers).toMatchObject([{ name: "quorate", lifecycle: { postStart: {} } }, { name: "app" }]);
  expect(spec.containers[0].restartPolicy).toBeUndefined();
});

test("the compose file's config is valid and names its services", () => {
  const read = (path: string) => parse(readFileSync(join(root, "deploy", path), "utf8"), { merge: true });
  runQuorate("check", join(root, "deploy/compose/quorate.yaml"));
  const { services } = read("compose/compose.yaml");
  const { listen, upstreams } = read("compose/quorate.yaml");
  for (const [host, port] of upstreams.store.nodes.map((node: string) => node.split(":"))) {
    expect(services[host].command).toContain(`0.0.0.0:${port}`);
  }
  expect(read("prometheus/prometheus.yaml").scrape_configs[0].static_configs[0].targets).toEqual([
    listen.admin.replace("0.0.0.0", "quorate"),
  ]);
});

test("the chart's sidecar lives a pod's life: hook, probes at its IP, Service variables, SIGTERM", async () => {
  // A second loopback address stands in for the pod's IP.
  const podIp = "127.0.0.2";
  const config = {
    listen: { http: "127.0.0.1:0", admin: { address: `0.0.0.0:${await unusedPort()}`, token: "secret" } },
    upstreams: { store: { nodes: [`127.0.0.1:${await unusedPort()}`] } },
    limits: { body: "1.6777216e+07" },
    routes: [{ name: "all", upstream: "store" }],
    shutdown: { delay: "3s", grace: "1h" },
  };
  const { pod, configFile } = render({}, parentChart({ quorate: { config, sidecar: { native: false } } }));
  const [container] = pod.spec.containers;
  const [, ...hookArgs] = container.lifecycle.postStart.exec.command;
  const hook = promisify(execFile)(process.execPath, hookArgs);
  const args = container.args.map((arg: string) =>
    arg.replace(container.volumeMounts[0].mountPath, dirname(configFile)),
  );
  const env = { QUORATE_PORT: "tcp://127.0.0.1:1", QUORATE_SERVICE_HOST: "127.0.0.1", QUORATE_SERVICE_PORT: "1" };
  const sidecar = stopWithTest(spawn(process.execPath, [quorate, ...args], { env, stdio: "ignore" }));
  const exit = once(sidecar, "exit");
  const probe = async ({ httpGet }: any) => {
    const response = await fetch(`http://${podIp}:${httpGet.port}${httpGet.path}`);
    await response.arrayBuffer();
    return response.status;
  };

  await hook;
  for (const name of ["startupProbe", "readinessProbe", "livenessProbe"])
    expect(await probe(container[name])).toBe(200);
  sidecar.kill("SIGTERM");
  await until(async () => (await probe(container.readinessProbe)) === 503);
  // The probes' keep-alive connections are still open, and must not hold it for the hour of grace.
  expect(await exit).toEqual([0, null]);
});
