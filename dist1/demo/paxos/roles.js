import { Learner } from "./learner.js";
import { checkValue } from "./messages.js";
import { Proposer } from "./proposer.js";
/** One replica's proposer, acceptor and learner, with no socket or file. */
export class Roles {
    proposer;
    #acceptor;
    #learner = new Learner();
    /** What other replicas call. Each throws a Refusal to say no. */
    methods = {
        Ping: () => ({ rnd: this.#acceptor.rnd }),
        Prepare: (request) => this.#acceptor.prepare(request),
        Accept: (request) => this.#acceptor.accept(request),
        Commit: ({ val }) => {
            this.#learner.learn(val);
            return {};
        },
    };
    constructor(acceptor, options) {
        this.#acceptor = acceptor;
        this.proposer = new Proposer({ ...options, learner: this.#learner });
    }
    /** Calls `answer` with the decided value. The result is to be called once the client has gone. */
    handleClient(value, answer) {
        checkValue("clientRequest", value);
        const stopWaiting = this.#learner.whenDecided(answer);
        const withdraw = this.proposer.propose(value);
        return () => {
            stopWaiting();
            withdraw();
        };
    }
}
