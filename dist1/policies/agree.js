import { fingerprint } from "../message/json.js";
import { isVoiced } from "../message/reply.js";
import { Ballot } from "./ballot.js";
import { dependsOnBytesAlone, identical, meaningOf } from "./meaning.js";
/** Answers with the first value that a quorum of nodes report. */
export function agree(name, options) {
    const inspects = options.by || options.ignore.length > 0 ? "required" : "wanted";
    return { name, quorum: options.quorum, inspects, start: (question) => new AgreeTally(question, options) };
}
class AgreeTally {
    #question;
    #options;
    #ballot;
    #claims = [];
    #claimOf = [];
    #winner;
    constructor(question, options) {
        this.#question = question;
        this.#options = options;
        this.#ballot = new Ballot(question);
    }
    admit(index, reply) {
        if (reply.outcome === "ok")
            this.#claimOf[index] = this.#claimFor(index, reply.response);
    }
    cast(index, reply) {
        const claim = this.#claimOf[index];
        if (claim && reply.outcome === "ok") {
            claim.camp = this.#ballot.support(index, reply, claim.camp);
            if (this.#ballot.holds(claim.camp))
                this.#winner ??= claim;
        }
        else
            this.#ballot.withhold(index, reply);
        return this.#winner?.camp ? this.#ballot.answer(this.#winner.camp) : this.#ballot.settle();
    }
    expire() {
        return this.#ballot.expire();
    }
    best() {
        const camp = this.#ballot.leading();
        return camp && this.#ballot.answer(camp);
    }
    couldSucceedWith(awaited) {
        return this.#ballot.couldSucceedWith(awaited);
    }
    standing(index, reply) {
        if (!isVoiced(reply))
            return undefined;
        // Without a winner the answer is a rejection, which a node that has a value differs from.
        if (!this.#winner)
            return reply.outcome === "ok" ? "ahead" : undefined;
        return reply.outcome === "ok" && this.#claimOf[index] === this.#winner ? "same" : "stale";
    }
    #claimFor(index, response) {
        const { by, ignore } = this.#options;
        const first = this.#claims[0];
        if (first && (!by || dependsOnBytesAlone(by)) && identical(first.response, response))
            return first;
        let meaning;
        if (by)
            meaning = `${response.status} ${fingerprint(by.evaluate(this.#question.scopeOf(index, response)), ignore)}`;
        else if (first)
            meaning = meaningOf(response, ignore);
        if (first)
            first.meaning ??= meaningOf(first.response, ignore);
        const known = first && this.#claims.find((claim) => claim.meaning === meaning);
        if (known)
            return known;
        const claim = { response, meaning, camp: undefined };
        this.#claims.push(claim);
        return claim;
    }
}
