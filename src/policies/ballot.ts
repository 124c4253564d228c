import type { Configuration } from "../cluster/configuration.js";
import type { Node } from "../cluster/node.js";
import type { Answer } from "../message/answer.js";
import { isVoiced, type Reply, type Voiced } from "../message/reply.js";
import type { Question, Verdict } from "./policy.js";
import type { Rule, Voter, Votes } from "./quorum.js";

/** Nodes that back one answer. The first of them in node order speaks for all. */
export interface Camp {
  readonly votes: Votes;
  index: number;
  reply: Voiced;
}

/** The votes of one call, and the rules for when success is lost. Every built-in policy counts with it. */
export class Ballot {
  readonly #configuration: Configuration;
  readonly #rule: Rule;
  readonly #pending: Votes;
  /** Nodes that have not failed, pending ones included. */
  readonly #alive: Votes;
  #rejections: Map<number, Camp> | undefined;
  readonly #camps: Camp[] = [];

  constructor({ configuration, rule }: Question) {
    this.#configuration = configuration;
    this.#rule = rule;
    this.#pending = rule.count(configuration.nodes);
    this.#alive = rule.count(configuration.nodes);
  }

  get complete(): boolean {
    return this.#pending.weight === 0;
  }

  /** Counts a reply for `camp`, or for a new camp if none is given. */
  support(index: number, reply: Voiced, camp: Camp | undefined): Camp {
    const joined = this.#join(index, reply, camp);
    if (!camp) this.#camps.push(joined);
    return joined;
  }

  /** Counts a reply that backs no answer: a rejection, a failure or a skip. */
  withhold(index: number, reply: Reply): void {
    if (isVoiced(reply)) {
      this.#rejections ??= new Map();
      const { status } = reply.response;
      this.#rejections.set(status, this.#join(index, reply, this.#rejections.get(status)));
      return;
    }
    this.#pending.add(this.#node(index), -1);
    this.#alive.add(this.#node(index), -1);
  }

  holds(camp: Camp): boolean {
    return this.#rule.holds(camp.votes);
  }

  /** The camp with the most votes. */
  leading(): Camp | undefined {
    return this.#camps.toSorted((a, b) => b.votes.weight - a.votes.weight || a.index - b.index)[0];
  }

  couldSucceedWith(awaited: readonly Voter[]): boolean {
    return this.#couldSucceed(this.#rule.count(awaited));
  }

  /** With no success in hand: the rejection or failure, once it is certain. */
  settle(): Verdict | undefined {
    if (this.#couldSucceed(this.#pending)) return undefined;
    const rejection = this.#rejection();
    if (rejection) return rejection;
    for (const camp of this.#rejections?.values() ?? []) {
      if (this.#rule.holds(camp.votes, this.#pending)) return undefined;
    }
    return this.#rule.holds(this.#alive) ? "disagreement" : "no_quorum";
  }

  /** With no success in hand when time is up. */
  expire(): Verdict {
    return this.#rejection() ?? "timeout";
  }

  answer({ index, reply, votes }: Camp): Answer {
    const { response, outcome } = reply;
    return { response, outcome, node: this.#node(index).id, votes: votes.weight, size: this.#configuration.votes };
  }

  #couldSucceed(more: Votes): boolean {
    if (this.#rule.holds(more)) return true;
    for (const camp of this.#camps) if (this.#rule.holds(camp.votes, more)) return true;
    return false;
  }

  #rejection(): Answer | undefined {
    const held = [...(this.#rejections?.values() ?? [])].filter((camp) => this.holds(camp));
    const [first] = held.sort((a, b) => a.index - b.index);
    return first && this.answer(first);
  }

  #join(index: number, reply: Voiced, camp: Camp = { votes: this.#rule.count(), index, reply }): Camp {
    const node = this.#node(index);
    this.#pending.add(node, -1);
    camp.votes.add(node);
    if (index < camp.index) {
      camp.index = index;
      camp.reply = reply;
    }
    return camp;
  }

  #node(index: number): Node {
    return this.#configuration.nodes[index] as Node;
  }
}
