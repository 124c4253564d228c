import { type AcceptorState, type Round, type Vote } from "./messages.js";
export declare const BLANK: AcceptorState;
export declare class Acceptor {
    #private;
    /** `save` returns once the state is durable. It is synchronous, so no message is handled in between. */
    constructor(state: AcceptorState, save: (state: AcceptorState) => void);
    get rnd(): number;
    /** A round is promised only once, so a proposer that restarts cannot win it again for another value. */
    prepare({ rnd }: Round): AcceptorState;
    accept({ rnd, val }: Vote): Vote;
}
