import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";
import { until } from "../../test/support/until.js";

export const run = async (program: string, args: string[], env: object = {}) =>
  (await promisify(execFile)(program, args, { env: { ...process.env, ...env }, timeout: 120_000 })).stdout;

/** Starts a program until the test ends. `lines` has what it prints. */
export function start(program: string, args: string[], env: object = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "ignore"] });
  const lines: string[] = [];
  createInterface(child.stdout).on("line", (line) => lines.push(line));
  const exited = once(child, "close");
  const stop = async (signal: NodeJS.Signals = "SIGKILL") => {
    child.kill(signal);
    await exited;
  };
  onTestFinished(() => stop());
  return { lines, stop };
}

/** As `start`, for a server whose first line is its address. */
export async function serve(program: string, args: string[], env: object = {}) {
  const started = start(program, args, env);
  return { ...started, address: await until(() => started.lines[0], 60_000) };
}
