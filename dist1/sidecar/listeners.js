import { startAdminListener } from "../listeners/admin/listener.js";
import { startHttpListener } from "../listeners/http/listener.js";
/** Opens all the listeners or none. The admin listener is the last, so that its /healthz vouches for the others. */
export async function startListeners({ http, grpc, admin }, served, host) {
    const { clock, log } = host;
    const { gateway } = served;
    const listeners = {};
    try {
        if (http)
            listeners.http = await startHttpListener({ settings: http, gateway, clock, log });
        if (grpc)
            listeners.grpc = await (await import("./grpc-listener.js")).serveGrpc(grpc, gateway, served.upstreams, host);
        if (admin)
            listeners.admin = await startAdminListener({ settings: admin, source: served.admin, clock, log });
        return listeners;
    }
    catch (error) {
        for (const listener of Object.values(listeners))
            listener.destroy();
        throw error;
    }
}
