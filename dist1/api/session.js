import { QuorateError } from "../message/error.js";
import { DirectCalls } from "../sidecar/direct-calls.js";
import { firstAnswer } from "../sidecar/first-answer.js";
import { Host } from "../sidecar/host.js";
import { loadData } from "../sidecar/load.js";
import { startUpstreams } from "../sidecar/upstreams.js";
import { systemClock } from "../support/clock.js";
import { silentLog } from "../support/log.js";
const NAME = "configuration";
/** Options pass the same checks as a file does, as a file with this one upstream. */
const configOf = (options) => loadData({ upstreams: { [NAME]: options }, routes: [{ upstream: NAME, policy: "first" }] });
/** The connections of one `connect`, which every Configuration that comes of it shares. */
export class Session {
    #options;
    #host;
    #calls;
    #upstreams = [];
    #closed;
    constructor(options, config) {
        this.#options = options;
        this.#host = new Host(systemClock, silentLog, config.settings.limits);
        this.#calls = new DirectCalls(config, this.#host);
    }
    static async open(options) {
        const config = await configOf(options);
        const session = new Session(options, config);
        try {
            return [session, await session.#start(config)];
        }
        catch (error) {
            await session.close();
            throw error;
        }
    }
    get calls() {
        this.checkOpen();
        return this.#calls;
    }
    checkOpen() {
        if (this.#closed)
            throw new QuorateError("stopping", "this Configuration has been closed");
    }
    async add(nodes) {
        this.checkOpen();
        return this.#start(await configOf({ ...this.#options, nodes, discovery: undefined, size: undefined }));
    }
    close() {
        this.#closed ??= this.#host.resources.idle().then(() => {
            for (const upstream of this.#upstreams.splice(0))
                upstream.close();
        });
        return this.#closed;
    }
    async #start(config) {
        const running = (await startUpstreams(config, this.#host)).get(NAME);
        if (this.#closed)
            running.close();
        this.checkOpen();
        this.#upstreams.push(running);
        await firstAnswer(running.upstream, systemClock);
        return running;
    }
}
