import { randomBytes } from "node:crypto";
import { Body, NO_BYTES, PROTOBUF_TYPE } from "../message/body.js";
import { QuorateError } from "../message/error.js";
import { madeResponse } from "../message/reply.js";
import { render } from "./target.js";
export const CALLS_PATH = "/_quorate/calls/";
const KEPT_MS = 5 * 60_000;
const MOST_CALLS = 10_000;
const MOST_WAITERS = 16;
/** Of `limits.buffered`, so that answers nobody fetches cannot starve new calls. */
const SHARE_OF_BUFFERS = 0.25;
const BYTES_PER_REPORTED_NODE = 200;
export const ENDED = { hangUp() { } };
export function accepted(id, dialect) {
    const headers = ["location", CALLS_PATH + id, "preference-applied", "respond-async"];
    if (dialect === "http")
        return { response: madeResponse(202, Body.empty, headers), outcome: "ok" };
    const body = Body.raw(NO_BYTES, PROTOBUF_TYPE);
    return { response: { dialect, status: 0, headers, trailers: [], body }, outcome: "ok" };
}
function bytesOf(result, translation) {
    if (result instanceof QuorateError)
        return (result.report?.nodes.length ?? 0) * BYTES_PER_REPORTED_NODE;
    const { body, headers } = result.response;
    return body.bytes.length + headers.join().length + (translation?.request.body.bytes.length ?? 0);
}
/** Calls whose answers are fetched later. A kept answer is never evicted: new calls are refused instead. */
export class AsyncCalls {
    #resources;
    #entries = new Map();
    #bytes = 0;
    constructor(resources) {
        this.#resources = resources;
    }
    get #room() {
        return this.#resources.limits.buffered * SHARE_OF_BUFFERS - this.#bytes;
    }
    /** Gives the new call's id. */
    open() {
        if (this.#entries.size >= MOST_CALLS || this.#room <= 0) {
            return new QuorateError("overloaded", "too many answers of async calls are being kept; each goes after 5 minutes");
        }
        const id = randomBytes(18).toString("base64url");
        this.#entries.set(id, { waiters: new Set() });
        return id;
    }
    forget(id) {
        this.#entries.delete(id);
    }
    complete(id, given, schema) {
        const entry = this.#entries.get(id);
        if (!entry)
            return;
        let result = given;
        let translation = result instanceof QuorateError ? undefined : schema;
        // One answer may take the store past its share, so that it is the next call that is refused.
        if (this.#room <= 0 && !(result instanceof QuorateError)) {
            result = new QuorateError("overloaded", `the call was made and gave ${result.response.status}, but there was no room to keep its answer`);
            translation = undefined;
        }
        if (!(result instanceof QuorateError))
            result = compact(result);
        const bytes = bytesOf(result, translation);
        this.#bytes += bytes;
        this.#resources.hold(bytes);
        entry.outcome = { result, translation };
        entry.stopTimer = this.#resources.clock.after(KEPT_MS, () => {
            this.#entries.delete(id);
            this.#bytes -= bytes;
            this.#resources.release(bytes);
        });
        for (const wake of entry.waiters)
            wake();
    }
    /** Gives the caller the answer, or else 202 after `waitMs`. */
    fetch(id, waitMs, dialect, caller) {
        const entry = this.#entries.get(id);
        const respond = () => {
            const { outcome } = entry ?? {};
            caller.onEnd(outcome ? render(outcome.result, outcome.translation, dialect) : accepted(id, dialect), false);
        };
        if (!entry)
            caller.onEnd(new QuorateError("no_route", "this sidecar has no such async call; an answer is kept for 5 minutes"), false);
        else if (entry.outcome || waitMs === 0 || entry.waiters.size >= MOST_WAITERS)
            respond();
        else {
            const hangUp = () => {
                stopTimer();
                entry.waiters.delete(wake);
            };
            const wake = () => {
                hangUp();
                respond();
            };
            const stopTimer = this.#resources.clock.after(waitMs, wake);
            entry.waiters.add(wake);
            return { hangUp };
        }
        return ENDED;
    }
    close() {
        for (const { stopTimer } of this.#entries.values())
            stopTimer?.();
        this.#entries.clear();
    }
}
/** Keeps the bytes alone: not what was parsed from them, nor the larger buffer that they may be a slice of. */
function compact(answer) {
    const { dialect, status, headers, trailers, body } = answer.response;
    return { ...answer, response: { dialect, status, headers, trailers, body: body.copy() } };
}
