import { Metadata } from "@grpc/grpc-js";
import { Envelope } from "../../gorums/envelope.js";
import { NODE_ID, WIRES } from "../../gorums/wire.js";
import { QuorateError } from "../../message/error.js";
import { filterHeaders, headerValue } from "../../message/headers.js";
import { statusOfError } from "../grpc/problem.js";
import { readClaim } from "./claim.js";
import { listOf } from "./messages.js";
import { GatewayResponder } from "./responder.js";
import { SendQueue } from "./send-queue.js";
const STOPPING = new QuorateError("stopping", "the sidecar is shutting down");
/** One stream that a Gorums client opened to the sidecar. */
class ServedStream {
    #queue;
    #call;
    #responder;
    #seat;
    #ended = false;
    constructor(call, wire, { gateway, roster, clock, log }) {
        const metadata = filterHeaders(listOf(call.metadata), (name) => name !== "quorate-token");
        const id = wire.split ? undefined : headerValue(metadata, NODE_ID);
        this.#call = call;
        this.#queue = new SendQueue(call, clock, (cause) => this.#end(new QuorateError("bad_request", cause)));
        this.#responder = new GatewayResponder(gateway, wire, this.#queue, metadata);
        call.on("cancelled", () => this.#release());
        const refusal = id === undefined ? undefined : this.#join(id, roster);
        if (refusal) {
            log.warn({ from: call.getPeer(), cause: refusal.message }, "a Gorums peer was refused");
            gateway.refused(refusal);
            this.#end(refusal);
            return;
        }
        call.sendMetadata(new Metadata());
        call.on("data", (message) => {
            const envelope = new Envelope(wire, message);
            if (this.#seat && (envelope.reverse || envelope.sequence === undefined))
                this.#seat.receive(envelope);
            else
                this.#responder.receive(envelope, false);
        });
        call.on("end", () => {
            this.#leave();
            this.finish();
        });
    }
    /** Ends the stream once its requests are answered and the answers written. */
    finish(error) {
        this.#responder.whenIdle(() => this.#queue.whenEmpty(() => this.#end(error)));
    }
    #join(id, roster) {
        const claim = readClaim(id, this.#call.getAuthContext().sslPeerCertificate);
        if (claim instanceof QuorateError)
            return claim;
        const seat = roster.join(claim, this.#queue);
        if (typeof seat === "string")
            return new QuorateError("forbidden", seat);
        this.#seat = seat;
        return undefined;
    }
    #leave() {
        this.#seat?.leave();
        this.#seat = undefined;
    }
    #end(error) {
        if (this.#ended)
            return;
        this.#release();
        if (error)
            this.#call.emit("error", statusOfError(error));
        else
            this.#call.end();
    }
    #release() {
        this.#ended = true;
        this.#queue.drop();
        this.#leave();
        this.#responder.close();
    }
}
/** Makes the sidecar a Gorums node, on both wires. */
export function createGorumsStreams(options) {
    const streams = new Set();
    let closed = false;
    const serve = (wire, call) => {
        const stream = new ServedStream(call, wire, options);
        streams.add(stream);
        // grpc-js says this of every call's end, a clean one too.
        call.on("cancelled", () => streams.delete(stream));
        if (closed)
            stream.finish(STOPPING);
    };
    return {
        handlers: new Map(Object.values(WIRES).map((wire) => [wire.path, (call) => serve(wire, call)])),
        close() {
            closed = true;
            for (const stream of streams)
                stream.finish(STOPPING);
        },
    };
}
