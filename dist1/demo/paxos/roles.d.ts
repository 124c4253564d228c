import type { Stop } from "../../support/clock.js";
import type { Acceptor } from "./acceptor.js";
import { type Round, type Vote } from "./messages.js";
import { Proposer, type ProposerOptions } from "./proposer.js";
/** One replica's proposer, acceptor and learner, with no socket or file. */
export declare class Roles {
    #private;
    readonly proposer: Proposer;
    /** What other replicas call. Each throws a Refusal to say no. */
    readonly methods: {
        Ping: () => Round;
        Prepare: (request: Round) => import("./messages.js").AcceptorState;
        Accept: (request: Vote) => Vote;
        Commit: ({ val }: Vote) => object;
    };
    constructor(acceptor: Acceptor, options: Omit<ProposerOptions, "learner">);
    /** Calls `answer` with the decided value. The result is to be called once the client has gone. */
    handleClient(value: string, answer: (decided: string) => void): Stop;
}
