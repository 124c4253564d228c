import type { Answer } from "../message/answer.js";
import type { Body } from "../message/body.js";
import { type Reply, type Voiced } from "../message/reply.js";
import { Ballot, type Camp } from "./ballot.js";
import type { Question, Tally, Verdict, Wait } from "./policy.js";
import type { Voter } from "./quorum.js";
/** The tally of every policy whose replies all count for one answer, whatever they say. */
export declare class SingleCampTally implements Tally {
    #private;
    protected readonly question: Question;
    protected readonly ballot: Ballot;
    constructor(question: Question, wait: Wait);
    cast(index: number, reply: Reply): Verdict | undefined;
    expire(): Verdict;
    best(): Answer | undefined;
    couldSucceedWith(awaited: readonly Voter[]): boolean;
    protected counts(reply: Reply): reply is Voiced;
    protected answer(camp: Camp): Answer;
    protected computed(body: Body, { votes }: Camp): Answer;
}
