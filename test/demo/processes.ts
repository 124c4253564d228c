import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { until } from "../support/until.js";

export const ROOT = join(import.meta.dirname, "../..");
export const MAIN = join(ROOT, "dist/cli/main.js");
const START_TIMEOUT_MS = 50_000;

/** Runs a program until the test ends. */
export function launch(program: string, args: string[], { env = {}, cwd = ROOT } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  let over = false;
  const ended = once(child, "close").then(([status]) => {
    over = true;
    return status as number | null;
  });
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    child.kill("SIGCONT");
    return ended;
  };
  onTestFinished(async () => void (await stop()));
  /** The first match of `pattern` in what it has printed. */
  async function printed(pattern: RegExp) {
    await until(() => over || pattern.test(output.stdout), START_TIMEOUT_MS);
    const match = pattern.exec(output.stdout);
    if (!match) throw new Error(`${args.join(" ")} ended early: ${output.stderr}`);
    return match[0];
  }
  return { pid: child.pid!, output, ended, stop, printed };
}

export const quorate = (args: string[], env = {}) => launch(process.execPath, [MAIN, ...args], { env });

/** A sidecar or replica, with the addresses that it listens on. */
export async function listening(args: string[], env = {}) {
  const running = quorate(args, env);
  const { http, grpc, admin } = JSON.parse(await running.printed(/^.*"msg":"listening".*\n/m));
  return { ...running, http: http as string, grpc: grpc as string, admin: admin as string };
}

export async function startDemo(...args: string[]) {
  const running = quorate(["demo", ...args, "--json"]);
  return { ...running, ...JSON.parse(await running.printed(/.*\n/)) } as typeof running & {
    http: string;
    admin: string;
    replicas: { id: string; pid: number; http: string }[];
  };
}

export async function ask(address: string, method: string, path: string, body?: string | Uint8Array, headers = {}) {
  const response = await fetch(`http://${address}${path}`, { method, body, headers });
  const text = await response.text();
  return { status: response.status, headers: response.headers, text, json: () => JSON.parse(text) };
}

/** The decided value, or undefined if the call failed. */
export async function propose(address: string, clientRequest: string): Promise<string | undefined> {
  const body = JSON.stringify({ clientRequest });
  const answer = await ask(address, "POST", "/paxos.SinglePaxos/ClientHandle", body).catch(() => undefined);
  return answer?.status === 200 ? answer.json().clientResponse : undefined;
}

/** Proposes until there is a decision, since a loaded machine can make any one call time out. */
export const decision = (address: string, value: string) =>
  until(() => propose(address, value), START_TIMEOUT_MS) as Promise<string>;
