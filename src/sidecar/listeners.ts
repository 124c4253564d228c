import type { Settings } from "../config/schema/file.js";
import { type AdminSource, startAdminListener } from "../listeners/admin/listener.js";
import { startHttpListener } from "../listeners/http/listener.js";
import type { Listener } from "../listeners/listener.js";
import type { Gateway } from "../routing/gateway.js";
import type { Host } from "./host.js";
import type { RunningUpstreams } from "./upstreams.js";

export type Listeners = Partial<Record<keyof Settings["listen"], Listener>>;

export interface Served {
  readonly gateway: Gateway;
  readonly admin: AdminSource;
  /** As they are now. */
  upstreams(): RunningUpstreams;
}

/** Opens all the listeners or none. The admin listener is the last, so that its /healthz vouches for the others. */
export async function startListeners(
  { http, grpc, admin }: Settings["listen"],
  served: Served,
  host: Host,
): Promise<Listeners> {
  const { clock, log } = host;
  const { gateway } = served;
  const listeners: Listeners = {};
  try {
    if (http) listeners.http = await startHttpListener({ settings: http, gateway, clock, log });
    if (grpc)
      listeners.grpc = await (await import("./grpc-listener.js")).serveGrpc(grpc, gateway, served.upstreams, host);
    if (admin) listeners.admin = await startAdminListener({ settings: admin, source: served.admin, clock, log });
    return listeners;
  } catch (error) {
    for (const listener of Object.values(listeners)) listener.destroy();
    throw error;
  }
}
