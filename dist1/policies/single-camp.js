import { madeResponse } from "../message/reply.js";
import { Ballot } from "./ballot.js";
/** The tally of every policy whose replies all count for one answer, whatever they say. */
export class SingleCampTally {
    question;
    ballot;
    #wait;
    #camp;
    constructor(question, wait) {
        this.question = question;
        this.ballot = new Ballot(question);
        this.#wait = wait;
    }
    cast(index, reply) {
        if (this.counts(reply))
            this.#camp = this.ballot.support(index, reply, this.#camp);
        else
            this.ballot.withhold(index, reply);
        if (!this.#camp || !this.ballot.holds(this.#camp))
            return this.ballot.settle();
        return this.#wait === "quorum" || this.ballot.complete ? this.answer(this.#camp) : undefined;
    }
    expire() {
        return this.#camp && this.ballot.holds(this.#camp) ? this.answer(this.#camp) : this.ballot.expire();
    }
    best() {
        return this.#camp && this.answer(this.#camp);
    }
    couldSucceedWith(awaited) {
        return this.ballot.couldSucceedWith(awaited);
    }
    counts(reply) {
        return reply.outcome === "ok";
    }
    answer(camp) {
        return this.ballot.answer(camp);
    }
    computed(body, { votes }) {
        const size = this.question.configuration.votes;
        return { response: madeResponse(200, body), outcome: "ok", votes: votes.weight, size };
    }
}
