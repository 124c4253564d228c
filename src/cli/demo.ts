import { Children } from "../demo/children.js";
import type { Demo } from "../demo/demo.js";
import { stopSignal } from "../demo/stop-signal.js";
import { startStorageDemo } from "../demo/storage/demo.js";
import type { ListenAddress } from "../support/address.js";

export interface DemoFlags {
  readonly json?: boolean;
}

async function runDemo(start: (children: Children) => Promise<Demo>, { json }: DemoFlags): Promise<void> {
  const stopped = stopSignal();
  const children = new Children((news) => console.error(news));
  // The demo stays until it is stopped, even when all of its processes have been killed.
  const keepAlive = setInterval(() => {}, 60_000);
  try {
    const demo = await Promise.race([start(children), stopped]);
    if (demo) console.log(json ? JSON.stringify(demo.summary) : demo.tour);
    await stopped;
  } finally {
    await children.stop();
    clearInterval(keepAlive);
  }
}

export const storage = (flags: DemoFlags): Promise<void> => runDemo(startStorageDemo, flags);

export async function replica(address: ListenAddress): Promise<void> {
  const stopped = stopSignal();
  const { startStorageReplica } = await import("../demo/storage/replica.js");
  const running = await startStorageReplica(address);
  console.log(JSON.stringify({ level: "info", msg: "listening", http: running.address }));
  await stopped;
  await running.close();
}
