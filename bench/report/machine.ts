import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { cpus, release, totalmem } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import type { Cores, Settings } from "../harness/lab.js";
import { watchCore } from "../harness/proc.js";
import { NGINX } from "../harness/tools.js";

const QUIET_PERCENT = 15;

function versionOf(command: string, ...args: string[]): string {
  const { stdout, stderr } = spawnSync(command, args, { encoding: "utf8" });
  return /\d+\.\d+\.\d+/.exec(`${stdout}${stderr}`)?.[0] ?? "unknown";
}

function packageVersion(folder: string): string {
  return (JSON.parse(readFileSync(`${folder}/package.json`, "utf8")) as { version: string }).version;
}

function versions(): string[] {
  return [
    `quorate ${packageVersion(".")}`,
    `Node ${process.versions.node}`,
    `fastify ${packageVersion("node_modules/fastify")}`,
    `nginx ${versionOf(NGINX, "-v")}`,
    `njs ${versionOf("dpkg-query", "--show", "libnginx-mod-http-js")}`,
    `Go ${versionOf("go", "version")}`,
    `grpc-go ${versionOf("go", "-C", "bench/go", "list", "-m", "google.golang.org/grpc")}`,
    `h2load ${versionOf("h2load", "--version")}`,
  ];
}

/** What a reader needs to repeat the run, and a warning if other work is using its cores. */
export async function describeRun({ rounds, seconds, warmup }: Settings, cores: Cores): Promise<string> {
  const watches = [cores.proxy, cores.load].map(watchCore);
  await sleep(500);
  const busy = Math.round(Math.max(...watches.map((watch) => watch())));
  const hardware = `${cpus()[0]?.model.trim()}, ${cpus().length} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return [
    `- Command: \`${["npm run bench", ...(process.argv.length > 2 ? ["--"] : []), ...process.argv.slice(2)].join(" ")}\``,
    `- Rounds: ${rounds} of ${seconds} s, after a warm-up of ${warmup} s. Cells give the median (lowest–highest).`,
    `- Machine: ${hardware}, Linux ${release().split("-")[0]}`,
    `- Versions: ${versions().join(", ")}`,
    ...(busy > QUIET_PERCENT ? [`- **The machine was not quiet:** a core was ${busy}% busy before the run.`] : []),
    ...(cores.proxy === cores.load ? ["- **There was one core only,** so the proxy shared it with the load."] : []),
  ].join("\n");
}
