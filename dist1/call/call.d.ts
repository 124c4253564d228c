import type { Configuration } from "../cluster/configuration.js";
import { type NodeReport } from "../message/error.js";
import { type Reply, type Response } from "../message/reply.js";
import type { Request } from "../message/request.js";
import type { Params, Scope } from "../message/scope.js";
import { type Deferred, type Question, type Standing, type Verdict } from "../policies/policy.js";
import { type Rule } from "../policies/quorum.js";
import { Leg } from "./leg.js";
import type { CallEvents, Order, Plan } from "./plan.js";
import type { Expendable } from "./resources.js";
/** The one fan-out loop: it asks the nodes, gives their replies to the policy, and sees the stragglers out. */
export declare class Call implements Question, Deferred, Expendable {
    #private;
    readonly plan: Plan;
    readonly order: Order;
    readonly rule: Rule;
    readonly legs: readonly Leg[];
    decided: boolean;
    expired: boolean;
    /** A reply was refused for lack of buffer space. */
    starved: boolean;
    constructor(plan: Plan, order: Order, events: CallEvents);
    get configuration(): Configuration;
    get request(): Request;
    get params(): Params | undefined;
    get awaited(): number;
    start(): void;
    /** The caller has gone. Only a read is given up, which the result says. */
    abandon(): boolean;
    decide(verdict: Verdict): void;
    /** A user's code, or ours, threw. */
    crash(thrown: unknown): void;
    drop(): number;
    scopeOf(index: number, reply: Response): Scope;
    report(): NodeReport[];
    standingOf({ index, reply }: Leg): Standing | undefined;
    reserve(bytes: number): boolean;
    release(bytes: number): void;
    /** Lets the policy look into a reply, which fails if the policy cannot use it. */
    admit(leg: Leg, reply: Reply): Reply;
    onLegOpened(): void;
    onSent(leg: Leg): void;
    onReply(leg: Leg, reply: Reply): void;
    onLegClosed(): void;
}
