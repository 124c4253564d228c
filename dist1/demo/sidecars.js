import { once } from "node:events";
import { createServer } from "node:net";
import { fileURLToPath } from "node:url";
export const ANY_PORT = "127.0.0.1:0";
export const configPath = (name) => fileURLToPath(new URL(`../../config/${name}`, import.meta.url));
async function portOrAny(port) {
    const server = createServer().listen(port, "127.0.0.1");
    try {
        await once(server, "listening");
    }
    catch {
        return ANY_PORT;
    }
    await once(server.close(), "close");
    return `127.0.0.1:${port}`;
}
/** Runs `quorate run`, with each listener on its port if that is free, and otherwise on any. */
export async function startSidecar(children, { name, config, env, ports }) {
    const startOn = async (choose) => {
        const listeners = {};
        for (const [variable, port] of Object.entries(ports))
            listeners[variable] = await choose(port);
        return children.start({ name, args: ["run", "--config", config], env: { ...env, ...listeners } });
    };
    // Another process may take a port between the check and the start.
    return startOn(portOrAny).catch(() => startOn(() => ANY_PORT));
}
