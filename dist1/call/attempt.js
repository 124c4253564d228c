import { NOTHING_TO_CANCEL } from "../cluster/transport.js";
/** One try at one node: it talks to the transport, and tells the node's link what it learns. */
export class Attempt {
    readOnly;
    deadline;
    limits;
    replyFormat;
    oneWay;
    streams;
    /** How long the node took. */
    ms = 0;
    sent = false;
    #leg;
    #link;
    #startedAt;
    #sending = NOTHING_TO_CANCEL;
    #over = false;
    /** The failure detector expects a word from the node. */
    #awaited = false;
    #heard = false;
    constructor(leg, replyFormat) {
        const { order, plan } = leg.call;
        this.readOnly = order.readOnly;
        this.deadline = order.deadline;
        this.limits = plan.resources.limits;
        this.replyFormat = replyFormat;
        this.oneWay = order.mode === "multicast";
        this.streams = order.streams ?? false;
        this.#leg = leg;
        this.#link = leg.node.link;
        this.#startedAt = this.#link.clock.now();
    }
    send(request) {
        this.#awaited = !this.oneWay;
        if (this.#awaited) {
            this.#link.lastSentAt = this.#startedAt;
            this.#link.detector.asked(this.#startedAt);
        }
        this.#sending = this.#link.transport.send(request, this);
    }
    /** `hadTime` says that the node was given all the time that its route allows. */
    cancel(hadTime) {
        if (this.#over)
            return;
        const now = this.#end(hadTime);
        if (hadTime && !this.#heard)
            this.#link.latency.recordUnfinished(this.ms, now);
        this.#sending.cancel();
    }
    reserve(bytes) {
        return !this.#over && this.#leg.reserve(bytes);
    }
    onSent() {
        if (this.#over || this.sent)
            return;
        this.sent = true;
        this.#leg.call.onSent(this.#leg);
    }
    onMessage(response) {
        if (this.#over)
            return;
        const now = this.#link.clock.now();
        this.#release(false);
        if (!this.#heard)
            this.#link.responded(response, now - this.#startedAt, now);
        this.#heard = true;
        this.#leg.onMessage(response);
    }
    onResponse(response) {
        if (this.#over)
            return;
        const now = this.#end(false);
        this.sent = true;
        // A one-way "response" may be the transport's own, and a stream's length is not a latency.
        if (!this.#heard && !(this.oneWay && this.#link.transport.keepsOrder))
            this.#link.responded(response, this.ms, now);
        this.#leg.onResponse(response);
    }
    onFailure(failure) {
        if (this.#over)
            return;
        this.#end(false);
        this.sent = failure.sent;
        this.#link.failed(failure);
        this.#leg.onFailure(failure);
    }
    #end(unanswered) {
        const now = this.#link.clock.now();
        this.#over = true;
        this.ms = now - this.#startedAt;
        this.#release(unanswered);
        return now;
    }
    #release(unanswered) {
        if (this.#awaited)
            this.#link.detector.released(unanswered);
        this.#awaited = false;
    }
}
