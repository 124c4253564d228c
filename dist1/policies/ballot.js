import { isVoiced } from "../message/reply.js";
/** The votes of one call, and the rules for when success is lost. Every built-in policy counts with it. */
export class Ballot {
    #configuration;
    #rule;
    #pending;
    /** Nodes that have not failed, pending ones included. */
    #alive;
    #rejections;
    #camps = [];
    constructor({ configuration, rule }) {
        this.#configuration = configuration;
        this.#rule = rule;
        this.#pending = rule.count(configuration.nodes);
        this.#alive = rule.count(configuration.nodes);
    }
    get complete() {
        return this.#pending.weight === 0;
    }
    /** Counts a reply for `camp`, or for a new camp if none is given. */
    support(index, reply, camp) {
        const joined = this.#join(index, reply, camp);
        if (!camp)
            this.#camps.push(joined);
        return joined;
    }
    /** Counts a reply that backs no answer: a rejection, a failure or a skip. */
    withhold(index, reply) {
        if (isVoiced(reply)) {
            this.#rejections ??= new Map();
            const { status } = reply.response;
            this.#rejections.set(status, this.#join(index, reply, this.#rejections.get(status)));
            return;
        }
        this.#pending.add(this.#node(index), -1);
        this.#alive.add(this.#node(index), -1);
    }
    holds(camp) {
        return this.#rule.holds(camp.votes);
    }
    /** The camp with the most votes. */
    leading() {
        return this.#camps.toSorted((a, b) => b.votes.weight - a.votes.weight || a.index - b.index)[0];
    }
    couldSucceedWith(awaited) {
        return this.#couldSucceed(this.#rule.count(awaited));
    }
    /** With no success in hand: the rejection or failure, once it is certain. */
    settle() {
        if (this.#couldSucceed(this.#pending))
            return undefined;
        const rejection = this.#rejection();
        if (rejection)
            return rejection;
        for (const camp of this.#rejections?.values() ?? []) {
            if (this.#rule.holds(camp.votes, this.#pending))
                return undefined;
        }
        return this.#rule.holds(this.#alive) ? "disagreement" : "no_quorum";
    }
    /** With no success in hand when time is up. */
    expire() {
        return this.#rejection() ?? "timeout";
    }
    answer({ index, reply, votes }) {
        const { response, outcome } = reply;
        return { response, outcome, node: this.#node(index).id, votes: votes.weight, size: this.#configuration.votes };
    }
    #couldSucceed(more) {
        if (this.#rule.holds(more))
            return true;
        for (const camp of this.#camps)
            if (this.#rule.holds(camp.votes, more))
                return true;
        return false;
    }
    #rejection() {
        const held = [...(this.#rejections?.values() ?? [])].filter((camp) => this.holds(camp));
        const [first] = held.sort((a, b) => a.index - b.index);
        return first && this.answer(first);
    }
    #join(index, reply, camp = { votes: this.#rule.count(), index, reply }) {
        const node = this.#node(index);
        this.#pending.add(node, -1);
        camp.votes.add(node);
        if (index < camp.index) {
            camp.index = index;
            camp.reply = reply;
        }
        return camp;
    }
    #node(index) {
        return this.#configuration.nodes[index];
    }
}
