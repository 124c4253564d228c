import { Resources } from "../call/resources.js";
import { followSecret } from "../support/secret-file.js";
import { Links } from "./links.js";
/** What lasts as long as the process does, whatever is reloaded. An embedding program has one too. */
export class Host {
    clock;
    log;
    resources;
    links;
    tracer;
    /** Serves calls that come back down a connection that we dialled. An embedding program has none. */
    gateway;
    markRouted = () => { };
    /** Resolves once the gateway has its first routes. */
    routed = new Promise((resolve) => {
        this.markRouted = resolve;
    });
    /** Made by whichever needs it first: the grpc listener or an inbound upstream. */
    inbound;
    #secrets = new Map();
    constructor(clock, log, limits) {
        this.clock = clock;
        this.log = log;
        this.resources = new Resources(clock, limits);
        this.links = new Links(this);
    }
    readSecret = (path) => {
        const current = this.#secrets.get(path) ?? followSecret(path, this.clock, this.log);
        this.#secrets.set(path, current);
        return current();
    };
}
