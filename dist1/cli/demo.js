import { Children } from "../demo/children.js";
import { startPaxosDemo } from "../demo/paxos/demo.js";
import { stopSignal } from "../demo/stop-signal.js";
import { startStorageDemo } from "../demo/storage/demo.js";
async function runDemo(start, { json }) {
    const stopped = stopSignal();
    const children = new Children((news) => console.error(news));
    // The demo stays until it is stopped, even when all of its processes have been killed.
    const keepAlive = setInterval(() => { }, 60_000);
    try {
        const demo = await Promise.race([start(children), stopped]);
        if (demo)
            console.log(json ? JSON.stringify(demo.summary) : demo.tour);
        await stopped;
    }
    finally {
        await children.stop();
        clearInterval(keepAlive);
    }
}
export const storage = (flags) => runDemo(startStorageDemo, flags);
export const paxos = ({ state, ...flags }) => runDemo((children) => startPaxosDemo(children, state), flags);
const log = (msg, fields) => console.log(JSON.stringify({ level: "info", time: new Date(), ...fields, msg }));
async function runReplica(protocol, start) {
    const stopped = stopSignal();
    const running = await start();
    log("listening", { [protocol]: running.address });
    await stopped;
    await running.close();
}
export const storageReplica = (address) => runReplica("http", async () => (await import("../demo/storage/replica.js")).startStorageReplica(address));
export const paxosReplica = (options) => runReplica("grpc", async () => (await import("../demo/paxos/replica.js")).startPaxosReplica(options, log));
