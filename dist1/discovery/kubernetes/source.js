import { backoffMs } from "../../support/backoff.js";
import { causeOf } from "../../support/causes.js";
import { LOOK_UP_MS, within } from "../deadline.js";
import { findAccess, THIS_PROCESS } from "./access.js";
import { changesOf, Gone, listSlices, openWatch } from "./api.js";
import { nodesOf } from "./slices.js";
const BACKOFF = { firstMs: 200, maxMs: 10_000 };
/** Watches last from this long to twice that, so that sidecars which started together drift apart. */
const WATCH_SECONDS = 120;
/** A try that ends sooner counts as a setback, so that a server which hangs up at once is not hammered. */
const STEADY_MS = 30_000;
/** Lists a Service's EndpointSlices, then follows them with one watch after another. */
class Follower {
    #options;
    #events;
    #stopped = new AbortController();
    /** By name, with the latest changed last. */
    #slices = new Map();
    /** Where the next watch resumes. Undefined when a list is due. */
    #version;
    #setbacks = 0;
    /** The list or the error that was told last. */
    #told = { failed: false };
    #stopTimer;
    constructor(options, events) {
        this.#options = options;
        this.#events = events;
    }
    stop() {
        this.#stopped.abort();
        this.#stopTimer?.();
    }
    async run() {
        const { clock, service, namespace, surroundings = THIS_PROCESS } = this.#options;
        const { signal } = this.#stopped;
        const startedAt = clock.now();
        try {
            const access = await within(clock, LOOK_UP_MS, signal, (inTime) => findAccess(surroundings, inTime));
            const target = { access, service, namespace: namespace ?? access.namespace };
            await this.#watch(target, this.#version ?? (await this.#list(target)));
        }
        catch (error) {
            this.#version = undefined;
            if (!(error instanceof Gone))
                this.#fail(error);
        }
        if (clock.now() - startedAt >= STEADY_MS)
            this.#setbacks = 0;
        if (!signal.aborted)
            this.#stopTimer = clock.after(backoffMs(BACKOFF, ++this.#setbacks), () => this.run());
    }
    async #list(target) {
        const { clock } = this.#options;
        const list = await within(clock, LOOK_UP_MS, this.#stopped.signal, (inTime) => listSlices(target, inTime));
        this.#slices = new Map(list.items?.map((slice) => [slice.metadata.name, slice]));
        this.#version = list.metadata.resourceVersion;
        this.#publish(target);
        return this.#version;
    }
    /** The server is asked to end the watch. If it does not, the connection has died unnoticed and is dropped. */
    #watch(target, version) {
        const { clock } = this.#options;
        const seconds = Math.floor(WATCH_SECONDS * (1 + Math.random()));
        return within(clock, seconds * 1000 + LOOK_UP_MS, this.#stopped.signal, async (inTime) => {
            const watch = await openWatch(target, version, seconds, inTime);
            // Only an open watch ends a failure: with the right to list alone, each try would look like a recovery.
            if (this.#told.failed)
                this.#publish(target, true);
            for await (const change of changesOf(watch, target)) {
                this.#version = change.object.metadata.resourceVersion;
                if (change.type === "BOOKMARK")
                    continue;
                this.#slices.delete(change.object.metadata.name);
                if (change.type !== "DELETED")
                    this.#slices.set(change.object.metadata.name, change.object);
                this.#publish(target, this.#told.failed);
            }
        });
    }
    #publish({ service, namespace }, evenUnchanged = false) {
        const { port, notReady } = this.#options;
        let nodes;
        try {
            nodes = nodesOf([...this.#slices.values()], { port, notReady, serverName: `${service}.${namespace}.svc` });
        }
        catch (error) {
            this.#fail(error);
            return;
        }
        const list = JSON.stringify(nodes);
        if (this.#stopped.signal.aborted || (list === this.#told.list && !evenUnchanged))
            return;
        this.#told = { list, failed: false };
        this.#events.onNodes(nodes);
    }
    #fail(error) {
        if (this.#stopped.signal.aborted)
            return;
        this.#told = { ...this.#told, failed: true };
        this.#events.onError(`service ${this.#options.service}: ${causeOf(error)}`);
    }
}
/** The pods behind a Kubernetes Service. */
export function kubernetesSource(options) {
    return (events) => {
        const follower = new Follower(options, events);
        void follower.run();
        return () => follower.stop();
    };
}
