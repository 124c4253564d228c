import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/files.js";
import { unusedPort } from "../../test/support/http.js";
import { runFile } from "../../test/support/sidecar.js";
import { until } from "../../test/support/until.js";
import { run, start } from "./programs.js";

const etcdctl = (endpoint: string, ...args: string[]) =>
  run("etcdctl", ["--endpoints", endpoint, "--command-timeout", "30s", "--dial-timeout", "30s", ...args], {
    ETCDCTL_API: "3",
  });

async function startCluster() {
  const ports = new Set<number>();
  while (ports.size < 6) ports.add(await unusedPort());
  const [clients, peers] = [0, 3].map((from) => [...ports].slice(from, from + 3).map((port) => `127.0.0.1:${port}`));
  const folder = scratch();
  return clients!.map((address, i) => {
    const flags = {
      name: `m${i}`,
      "data-dir": join(folder, `m${i}`),
      "listen-client-urls": `http://${address}`,
      "advertise-client-urls": `http://${address}`,
      "listen-peer-urls": `http://${peers![i]}`,
      "initial-advertise-peer-urls": `http://${peers![i]}`,
      "initial-cluster": peers!.map((peer, j) => `m${j}=http://${peer}`).join(),
    };
    return {
      address,
      ...start(
        "etcd",
        Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
      ),
    };
  });
}

test("etcdctl reads what a majority of members agree on, with one of them killed, through config/etcd.yaml", async () => {
  const members = await startCluster();
  const holds = (value: string) => (member: { address: string }) =>
    until(
      async () =>
        (await etcdctl(member.address, "get", "k", "--print-value-only").catch(() => "none")).trim() === value,
      120_000,
    );
  await Promise.all(members.map(holds("")));
  const env = Object.fromEntries(members.map(({ address }, i) => [`ETCD_${i}`, address]));
  const { addresses, call, metric } = await runFile(join(import.meta.dirname, "../../config/etcd.yaml"), {
    env,
    anyPorts: true,
  });
  const read = () => etcdctl(addresses.grpc, "get", "k", "--consistency", "s");

  expect(await etcdctl(addresses.grpc, "put", "k", "v")).toBe("OK\n");
  await Promise.all(members.map(holds("v")));
  expect(await read()).toBe("k\nv\n");

  await members[0]!.stop();
  expect(await read()).toBe("k\nv\n");
  const answer = await call("/etcdserverpb.KV/Range", { body: { key: btoa("k"), serializable: true } });
  expect([answer.headers["quorate-votes"], atob(answer.json.kvs[0].value)]).toEqual(["2/3", "v"]);

  await members[1]!.stop();
  await expect(read()).rejects.toThrow(/of 3 nodes/);
  expect(await metric("quorate_calls_total", { route: "read", result: "ok" })).toBe(3);
});
