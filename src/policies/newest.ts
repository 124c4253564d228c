import type { Answer } from "../message/answer.js";
import { isMissing, type Reply, type Response, type Voiced } from "../message/reply.js";
import type { Expression } from "../message/scope.js";
import type { Camp } from "./ballot.js";
import { dependsOnBytesAlone, identical } from "./meaning.js";
import { compareRanks, type Rank, rankOf } from "./order.js";
import type { Policy, Question, Standing, Verdict, Wait } from "./policy.js";
import type { Quorum } from "./quorum.js";
import { SingleCampTally } from "./single-camp.js";

export interface NewestOptions {
  readonly by: Expression;
  readonly quorum: Quorum;
  readonly wait: Wait;
  /** Whether a node that lacks the value votes, as older than any value. */
  readonly missing: "oldest" | "rejected";
}

/** Answers with the reply that has the highest `by` among a quorum. */
export function newest(name: string, options: NewestOptions): Policy {
  return {
    name,
    quorum: options.quorum,
    inspects: "required",
    start: (question) => new NewestTally(question, options),
  };
}

class NewestTally extends SingleCampTally {
  readonly #options: NewestOptions;
  /** A node that lacks the value has no rank. */
  readonly #ranks: (Rank | undefined)[] = [];
  #lastRead: { response: Response; rank: Rank } | undefined;
  #top: { index: number; reply: Voiced } | undefined;
  #answered = false;

  constructor(question: Question, options: NewestOptions) {
    super(question, options.wait);
    this.#options = options;
  }

  admit(index: number, reply: Reply): void {
    if (reply.outcome !== "ok") return;
    const { by } = this.#options;
    const { response } = reply;
    if (!this.#lastRead || !dependsOnBytesAlone(by) || !identical(this.#lastRead.response, response)) {
      this.#lastRead = { response, rank: rankOf(by.evaluate(this.question.scopeOf(index, response)), by) };
    }
    this.#ranks[index] = this.#lastRead.rank;
  }

  override cast(index: number, reply: Reply): Verdict | undefined {
    const top = this.#top;
    if (this.counts(reply) && (!top || (this.#compare(index, top.index) || top.index - index) > 0)) {
      this.#top = { index, reply };
    }
    return super.cast(index, reply);
  }

  standing(index: number, reply: Reply): Standing | undefined {
    if (!this.#top || !this.#answered || !this.counts(reply)) return undefined;
    const order = this.#compare(index, this.#top.index);
    return order === 0 ? "same" : order < 0 ? "stale" : "ahead";
  }

  protected override counts(reply: Reply): reply is Voiced {
    if (reply.outcome !== "rejected") return reply.outcome === "ok";
    return this.#options.missing === "oldest" && isMissing(reply.response);
  }

  protected override answer(camp: Camp): Answer {
    const { index, reply } = this.#top ?? camp;
    this.#answered = this.ballot.holds(camp);
    return this.ballot.answer({ index, reply, votes: camp.votes });
  }

  #compare(index: number, otherIndex: number): number {
    const rank = this.#ranks[index];
    const other = this.#ranks[otherIndex];
    if (rank === other) return 0;
    if (rank && other) return compareRanks(rank, other);
    return rank ? 1 : -1;
  }
}
