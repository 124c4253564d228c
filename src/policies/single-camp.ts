import type { Answer } from "../message/answer.js";
import type { Body } from "../message/body.js";
import { madeResponse, type Reply, type Voiced } from "../message/reply.js";
import { Ballot, type Camp } from "./ballot.js";
import type { Question, Tally, Verdict, Wait } from "./policy.js";
import type { Voter } from "./quorum.js";

/** The tally of every policy whose replies all count for one answer, whatever they say. */
export class SingleCampTally implements Tally {
  protected readonly question: Question;
  protected readonly ballot: Ballot;
  readonly #wait: Wait;
  #camp: Camp | undefined;

  constructor(question: Question, wait: Wait) {
    this.question = question;
    this.ballot = new Ballot(question);
    this.#wait = wait;
  }

  cast(index: number, reply: Reply): Verdict | undefined {
    if (this.counts(reply)) this.#camp = this.ballot.support(index, reply, this.#camp);
    else this.ballot.withhold(index, reply);
    if (!this.#camp || !this.ballot.holds(this.#camp)) return this.ballot.settle();
    return this.#wait === "quorum" || this.ballot.complete ? this.answer(this.#camp) : undefined;
  }

  expire(): Verdict {
    return this.#camp && this.ballot.holds(this.#camp) ? this.answer(this.#camp) : this.ballot.expire();
  }

  best(): Answer | undefined {
    return this.#camp && this.answer(this.#camp);
  }

  couldSucceedWith(awaited: readonly Voter[]): boolean {
    return this.ballot.couldSucceedWith(awaited);
  }

  protected counts(reply: Reply): reply is Voiced {
    return reply.outcome === "ok";
  }

  protected answer(camp: Camp): Answer {
    return this.ballot.answer(camp);
  }

  protected computed(body: Body, { votes }: Camp): Answer {
    const size = this.question.configuration.votes;
    return { response: madeResponse(200, body), outcome: "ok", votes: votes.weight, size };
  }
}
