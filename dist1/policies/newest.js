import { isMissing } from "../message/reply.js";
import { dependsOnBytesAlone, identical } from "./meaning.js";
import { compareRanks, rankOf } from "./order.js";
import { SingleCampTally } from "./single-camp.js";
/** Answers with the reply that has the highest `by` among a quorum. */
export function newest(name, options) {
    return {
        name,
        quorum: options.quorum,
        inspects: "required",
        start: (question) => new NewestTally(question, options),
    };
}
class NewestTally extends SingleCampTally {
    #options;
    /** A node that lacks the value has no rank. */
    #ranks = [];
    #lastRead;
    #top;
    #answered = false;
    constructor(question, options) {
        super(question, options.wait);
        this.#options = options;
    }
    admit(index, reply) {
        if (reply.outcome !== "ok")
            return;
        const { by } = this.#options;
        const { response } = reply;
        if (!this.#lastRead || !dependsOnBytesAlone(by) || !identical(this.#lastRead.response, response)) {
            this.#lastRead = { response, rank: rankOf(by.evaluate(this.question.scopeOf(index, response)), by) };
        }
        this.#ranks[index] = this.#lastRead.rank;
    }
    cast(index, reply) {
        const top = this.#top;
        if (this.counts(reply) && (!top || (this.#compare(index, top.index) || top.index - index) > 0)) {
            this.#top = { index, reply };
        }
        return super.cast(index, reply);
    }
    standing(index, reply) {
        if (!this.#top || !this.#answered || !this.counts(reply))
            return undefined;
        const order = this.#compare(index, this.#top.index);
        return order === 0 ? "same" : order < 0 ? "stale" : "ahead";
    }
    counts(reply) {
        if (reply.outcome !== "rejected")
            return reply.outcome === "ok";
        return this.#options.missing === "oldest" && isMissing(reply.response);
    }
    answer(camp) {
        const { index, reply } = this.#top ?? camp;
        this.#answered = this.ballot.holds(camp);
        return this.ballot.answer({ index, reply, votes: camp.votes });
    }
    #compare(index, otherIndex) {
        const rank = this.#ranks[index];
        const other = this.#ranks[otherIndex];
        if (rank === other)
            return 0;
        if (rank && other)
            return compareRanks(rank, other);
        return rank ? 1 : -1;
    }
}
