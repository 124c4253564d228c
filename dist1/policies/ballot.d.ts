import type { Answer } from "../message/answer.js";
import { type Reply, type Voiced } from "../message/reply.js";
import type { Question, Verdict } from "./policy.js";
import type { Voter, Votes } from "./quorum.js";
/** Nodes that back one answer. The first of them in node order speaks for all. */
export interface Camp {
    readonly votes: Votes;
    index: number;
    reply: Voiced;
}
/** The votes of one call, and the rules for when success is lost. Every built-in policy counts with it. */
export declare class Ballot {
    #private;
    constructor({ configuration, rule }: Question);
    get complete(): boolean;
    /** Counts a reply for `camp`, or for a new camp if none is given. */
    support(index: number, reply: Voiced, camp: Camp | undefined): Camp;
    /** Counts a reply that backs no answer: a rejection, a failure or a skip. */
    withhold(index: number, reply: Reply): void;
    holds(camp: Camp): boolean;
    /** The camp with the most votes. */
    leading(): Camp | undefined;
    couldSucceedWith(awaited: readonly Voter[]): boolean;
    /** With no success in hand: the rejection or failure, once it is certain. */
    settle(): Verdict | undefined;
    /** With no success in hand when time is up. */
    expire(): Verdict;
    answer({ index, reply, votes }: Camp): Answer;
}
