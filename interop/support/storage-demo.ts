import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

export const root = join(import.meta.dirname, "../..");
export const quorate = join(root, "dist/cli/main.js");

export function stopWithTest<Child extends ChildProcess>(child: Child): Child {
  const exited = once(child, "exit");
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  return child;
}

const url = (address: string) => (address.startsWith("http") ? address : `http://${address}`);

/** Runs `quorate demo` until the test ends. */
export async function startStorageDemo() {
  const demo = stopWithTest(
    spawn(process.execPath, [quorate, "demo", "--json"], { stdio: ["ignore", "pipe", "inherit"] }),
  );
  for await (const line of createInterface(demo.stdout)) {
    const { http, admin, replicas } = JSON.parse(line);
    demo.stdout.resume();
    return {
      http: url(http),
      admin: url(admin),
      replicas: replicas.map((replica: any) => ({ ...replica, http: url(replica.http) })),
    };
  }
  throw new Error("the demo ended before it was ready");
}

/** Reads the key, or writes this version of it, and gives the status. */
export async function useKey(base: string, key: string, version?: number): Promise<number> {
  const body = JSON.stringify({ value: `value ${version}`, version });
  const write = { method: "PUT", headers: { "content-type": "application/json" }, body };
  const response = await fetch(`${base}/kv/${key}`, version === undefined ? {} : write);
  await response.arrayBuffer();
  return response.status;
}
