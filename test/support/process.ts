import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { scratch } from "./files.js";
import { httpNode, type Script, type Send, send } from "./http.js";
import { listOf } from "./sidecar.js";
import { until } from "./until.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
/** A process that needs more than this crashes, and so fails its test. */
const HEAP_MB = 192;

/** Runs the built command in a folder of its own, under a cap on memory and time. */
export function quorate(args: string[], files: Record<string, string | Uint8Array> = {}, env = {}) {
  const folder = scratch(files);
  const child = spawn(process.execPath, [`--max-old-space-size=${HEAP_MB}`, MAIN, ...args], {
    ...{ cwd: folder, env, stdio: ["ignore", "pipe", "pipe"] },
    ...{ timeout: 55_000, killSignal: "SIGKILL" },
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const)
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  const logs = (): any[] =>
    output.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return {
    child,
    folder,
    logs,
    ended: once(child, "close").then(([status, signal]) => ({ status: status ?? signal, ...output })),
    logged: (msg: string) =>
      until(() => {
        if (output.stderr) throw new Error(output.stderr);
        return logs().find((line) => line.msg.startsWith(msg));
      }, 40_000),
  };
}

export const ANY_PORTS = { http: "127.0.0.1:0", admin: "127.0.0.1:0" };

/** As `startSidecar`, but as a process. */
export async function startProcess(scripts: Script[], route: object = {}, more: object = {}, env = {}) {
  const nodes = await Promise.all(scripts.map((script) => httpNode(script)));
  const routes = [{ name: "main", upstream: "store", timeout: "50s", ...route }];
  const config = { listen: ANY_PORTS, upstreams: { store: { nodes: listOf(nodes) } }, routes, ...more };
  const running = quorate(["run"], { "quorate.yaml": JSON.stringify(config) }, env);
  const { http, admin } = await running.logged("listening");
  const address = { http: http as string, admin: admin as string };
  return {
    ...running,
    nodes,
    config,
    address,
    file: join(running.folder, "quorate.yaml"),
    call: (path = "/x", options?: Send) => send(http, path, options),
    admin: (path: string) => send(admin, path),
    /** The first series whose line starts so. */
    async metric(start: string) {
      const lines = (await send(admin, "/metrics")).text.split("\n");
      return Number(
        lines
          .find((line) => line.startsWith(start))
          ?.split(" ")
          .at(-1),
      );
    },
  };
}
