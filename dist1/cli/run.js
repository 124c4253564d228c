import { existsSync } from "node:fs";
import { ConfigError } from "../config/mistakes.js";
import { loadData, loadFile } from "../sidecar/load.js";
import { Sidecar } from "../sidecar/sidecar.js";
import { systemClock } from "../support/clock.js";
import { stampOf, watchFiles } from "../support/files.js";
import { createLogger } from "../telemetry/logger.js";
import { stackOf } from "../telemetry/route-observer.js";
const DEFAULT_FILE = "quorate.yaml";
const FLAG_OF_KEY = [
    [/^upstreams\.default\.(nodes|protocol)\S*/gm, "--$1"],
    [/^routes\[0\]\.policy/gm, "--policy"],
    [/^listen\.http/gm, "--listen"],
    [/^listen\.(grpc|admin)/gm, "--$1"],
];
async function configFromFlags({ nodes = "", policy, protocol, listen, grpc, admin }) {
    const data = {
        listen: { http: listen, grpc, admin },
        upstreams: { default: { protocol, nodes: nodes.split(",").filter((node) => node.trim()) } },
        routes: [{ name: "default", upstream: "default", policy }],
    };
    try {
        return await loadData(data);
    }
    catch (error) {
        if (!(error instanceof ConfigError))
            throw error;
        const message = FLAG_OF_KEY.reduce((text, [key, flag]) => text.replace(key, flag), error.message);
        throw new ConfigError(/\{/.test(message) ? `${message}\nThat takes a config file: see quorate run --help` : message);
    }
}
function fileOf({ config, nodes, ...others }) {
    if (nodes !== undefined && config !== undefined)
        throw new ConfigError("give either --config or --nodes, not both");
    if (nodes !== undefined)
        return undefined;
    const [stray] = Object.keys(others);
    if (stray)
        throw new ConfigError(`--${stray} goes with --nodes; with a config file, set it there`);
    const file = config ?? (process.env.QUORATE_CONFIG || undefined);
    if (file !== undefined || existsSync(DEFAULT_FILE))
        return file ?? DEFAULT_FILE;
    throw new ConfigError(`there is no ${DEFAULT_FILE} here; give --config FILE or --nodes A,B,C, or try quorate demo`);
}
/** Runs the sidecar until a signal stops it. */
export async function run(flags, onStarted) {
    const file = fileOf(flags);
    const log = createLogger();
    const load = () => (file === undefined ? configFromFlags(flags) : loadFile(file));
    let sidecar;
    const reload = () => void sidecar?.reload(load);
    process.on("SIGHUP", reload);
    const signalled = new Promise((resolve) => {
        process.on("SIGTERM", resolve);
        // Once only, so that a second Ctrl-C ends the process at once.
        process.once("SIGINT", resolve);
    });
    // A module's stray promise or timer must not end every other call.
    process.on("unhandledRejection", (reason) => log.error({ stack: stackOf(reason) }, "a promise failed outside any call"));
    process.on("uncaughtException", (error) => log.error({ stack: stackOf(error) }, "an error was thrown outside any call"));
    const files = file === undefined ? [] : [file];
    const stamps = files.map(stampOf);
    sidecar = await Sidecar.start(await load(), {
        clock: systemClock,
        log,
        onSettings(settings) {
            log.level = settings.log.level;
        },
    });
    onStarted();
    const stopWatching = watchFiles(files, systemClock, reload, stamps);
    await signalled;
    stopWatching();
    await sidecar.stop();
}
