/** Lets only so many things happen in one turn of the event loop, in their order of arrival. */
export declare class Turnstile {
    #private;
    /** How many are waiting. */
    length: number;
    constructor(perTurn: number);
    /** When the one that has waited longest arrived. */
    get oldest(): number | undefined;
    /** Whether one may go now. One that may not must `wait`. */
    pass(): boolean;
    wait(arrivedAt: number, start: () => void): void;
}
