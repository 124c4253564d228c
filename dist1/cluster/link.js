import { describeStatus, isUnavailable } from "../message/reply.js";
import { Detector } from "./detector.js";
import { Latency } from "./latency.js";
/** The way to one node, with what is known of it. Upstreams that reach a node in the same way share its link. */
export class Link {
    clock;
    latency = new Latency();
    detector;
    /** Requests sent or queued. */
    inFlight = 0;
    /** Of a request whose reply is awaited, and so would restore a suspected node. */
    lastSentAt = Number.NEGATIVE_INFINITY;
    lastRepliedAt = Number.NEGATIVE_INFINITY;
    /** The latest fault was a failure to connect, so a connection is enough to show that it is over. */
    unreachable = false;
    #open;
    #watchers = new Set();
    #transport;
    #retired = false;
    constructor({ clock, open, tolerance = 3 }) {
        this.clock = clock;
        this.#open = open;
        this.detector = new Detector(clock, tolerance, () => {
            for (const watcher of [...this.#watchers])
                watcher();
        });
    }
    get state() {
        return this.detector.state;
    }
    get transport() {
        this.#transport ??= this.#open({
            onUp: () => this.connected(),
            onDown: (error) => {
                this.unreachable = true;
                this.detector.suspect(error);
            },
        });
        return this.#transport;
    }
    /** Tells of each change of `state`. */
    watch(watcher) {
        this.#watchers.add(watcher);
        return () => this.#watchers.delete(watcher);
    }
    enter() {
        this.inFlight++;
    }
    leave() {
        if (--this.inFlight === 0 && this.#retired)
            this.#close();
    }
    connected() {
        if (this.state === "unknown" || this.unreachable)
            this.detector.good();
        this.unreachable = false;
    }
    responded(response, ms, now) {
        this.detector.heard(now);
        this.lastRepliedAt = now;
        this.unreachable = false;
        // A quick refusal is no evidence of speed.
        if (isUnavailable(response))
            this.detector.fault(describeStatus(response));
        else {
            this.latency.record(ms, now);
            this.detector.good();
        }
    }
    failed({ error, sent, fault }) {
        if (!fault)
            return void this.detector.note(error);
        this.unreachable = !sent;
        this.detector.fault(error);
    }
    /** The node has left. Calls that began before may still use it, so it closes whenever it falls idle. */
    retire() {
        this.#retired = true;
        if (this.inFlight === 0)
            this.#close();
    }
    #close() {
        this.detector.stop();
        const transport = this.#transport;
        this.#transport = undefined;
        transport?.close();
    }
}
