import { QuorateError } from "../../message/error.js";
import { every } from "../../support/clock.js";
import { formatDuration } from "../../support/units.js";
import { formatEvent, openEventStream } from "../http/events.js";
import { writeProblem } from "../http/respond.js";
import { viewOf } from "./views.js";
const MOST_WATCHERS = 256;
const LARGEST_BACKLOG = 2 ** 20;
const HEARTBEAT_MS = 15_000;
function eventText(event, upstream) {
    const json = (data) => formatEvent(event.type, JSON.stringify(data));
    switch (event.type) {
        case "configuration":
            return json(viewOf(upstream));
        case "suspect":
            return json({ id: event.node.id, error: event.node.link.detector.lastError });
        case "restore":
            return json({ id: event.node.id });
        case "leader":
            return json({ id: event.node?.id ?? null });
        case "error":
            return json({ error: event.cause });
        default:
            return undefined;
    }
}
/** Requests that stay open to hear of an upstream's changes: `/watch` and `/wait`. */
export class Watchers {
    #find;
    #clock;
    #open = new Set();
    #stopping;
    constructor(find, clock) {
        this.#find = find;
        this.#clock = clock;
    }
    watch(name, response) {
        this.#admit();
        openEventStream(response);
        const send = (text) => {
            if (response.writableLength > LARGEST_BACKLOG)
                response.destroy();
            else if (text && !response.writableEnded)
                response.write(text);
        };
        response.on("close", every(this.#clock, HEARTBEAT_MS, () => send(":\n\n")));
        this.#follow(name, response, (event, upstream) => send(eventText(event, upstream)), ({ message, code }) => {
            send(formatEvent("error", JSON.stringify({ error: message, code })));
            response.end();
        });
    }
    /** With no count, it waits for all that the upstream should have. */
    wait(name, count, timeoutMs, response) {
        this.#admit();
        const fail = (error) => void (response.headersSent || writeProblem(response, error));
        let up = 0;
        let wanted = count;
        const onChange = (_event, upstream) => {
            const { nodes, size } = upstream.configuration;
            up = nodes.filter(({ link }) => link.state === "up").length;
            wanted = count ?? Math.max(1, size);
            if (up < wanted || response.headersSent)
                return;
            response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(viewOf(upstream)));
        };
        const expire = () => fail(new QuorateError("timeout", `${name}: ${up} of the ${wanted} nodes wanted were up after ${formatDuration(timeoutMs)}`));
        response.on("close", this.#clock.after(timeoutMs, expire));
        this.#follow(name, response, onChange, fail);
    }
    stop() {
        this.#stopping = new QuorateError("stopping", "the sidecar is shutting down");
        for (const end of this.#open)
            end(this.#stopping);
    }
    #admit() {
        if (this.#stopping)
            throw this.#stopping;
        if (this.#open.size >= MOST_WATCHERS)
            throw new QuorateError("overloaded", `${MOST_WATCHERS} watches and waits are open already`);
    }
    /** Follows the name, not the object, so that it carries on when a reload replaces the upstream. */
    #follow(name, response, onEvent, end) {
        let stopWatching;
        const attach = (replaced) => {
            const upstream = this.#find(name);
            if (!upstream || upstream === replaced)
                return void end(new QuorateError("no_route", `the upstream "${name}" is gone`));
            stopWatching = upstream.watch((event) => (event.type === "closed" ? attach(upstream) : onEvent(event, upstream)));
            onEvent({ type: "configuration" }, upstream);
            if (replaced && replaced.leader?.id !== upstream.leader?.id)
                onEvent({ type: "leader", node: upstream.leader }, upstream);
        };
        this.#open.add(end);
        response.on("close", () => {
            this.#open.delete(end);
            stopWatching?.();
        });
        attach();
    }
}
