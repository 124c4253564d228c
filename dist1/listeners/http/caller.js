import { bodyFields } from "../../message/body.js";
import { asQuorateError, QuorateError } from "../../message/error.js";
import { stringifyJson } from "../../message/json.js";
import { problemOf } from "../../message/problem.js";
import { REQUEST_ID } from "../../message/request-id.js";
import { formatEvent, openEventStream } from "./events.js";
import { writeAnswer, writeProblem } from "./respond.js";
/** A caller that takes nothing of its answer for this long is cut off. */
const STALLED_READER_MS = 30_000;
const errorEvent = (error) => formatEvent("error", JSON.stringify(problemOf(error)));
function levelEvent(name, { response, outcome, votes = 0 }) {
    const refusal = outcome === "rejected" && { status: response.status };
    const content = response.body.bytes.length > 0 ? bodyFields(response.body) : { body: null };
    return formatEvent(name, stringifyJson({ level: votes, ...refusal, ...content }));
}
/** Writes one call's answer, or its stream of levels, to an HTTP caller. */
export class HttpCaller {
    timeoutMs = undefined;
    controls;
    #response;
    #requestId;
    #gateway;
    #streaming = false;
    /** The latest level that a slow reader has not been sent. It replaces those before it. */
    #unsent;
    constructor(response, controls, requestId, gateway) {
        this.#response = response;
        this.controls = controls;
        this.#requestId = requestId;
        this.#gateway = gateway;
    }
    onStream() {
        if (this.#streaming)
            return;
        this.#streaming = true;
        openEventStream(this.#response, [REQUEST_ID, this.#requestId]);
        this.#response.on("drain", () => this.#unsent && this.onLevel(this.#unsent));
    }
    onLevel(answer) {
        const response = this.#response;
        this.#unsent = response.writableNeedDrain ? answer : undefined;
        if (this.#unsent || response.destroyed)
            return;
        try {
            response.write(levelEvent("level", answer));
        }
        catch (error) {
            // A level past a limit is left out. If it is the answer, the last event says why.
            if (!(error instanceof QuorateError))
                throw error;
        }
    }
    onEnd(result) {
        const response = this.#response;
        this.#unsent = undefined;
        if (response.destroyed)
            return;
        try {
            this.#write(result);
        }
        catch (error) {
            if (response.headersSent && !this.#streaming)
                response.destroy();
            else
                this.#write(asQuorateError(error, "writing the answer"));
        }
        if (response.writableLength > 0)
            this.#watchUnread(response.writableLength);
    }
    #write(result) {
        const response = this.#response;
        if (this.#streaming)
            response.end(result instanceof QuorateError ? errorEvent(result) : levelEvent("done", result));
        else if (result instanceof QuorateError)
            writeProblem(response, result, [REQUEST_ID, this.#requestId]);
        else
            writeAnswer(response, result, this.#requestId, response.req.method === "HEAD");
    }
    /** What the socket would not take stays in memory until the caller reads it. */
    #watchUnread(bytes) {
        const response = this.#response;
        this.#gateway.hold(bytes);
        response.once("close", () => this.#gateway.release(bytes));
        response.setTimeout(STALLED_READER_MS, () => response.destroy());
    }
}
