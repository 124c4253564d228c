/** Undoes whatever returned it: stops a timer, a watch or a subscription. */
export type Stop = () => void;
/** Time, injected so that tests of health, backoff, hedging and the pool need not sleep. */
export interface Clock {
    /** Milliseconds on a scale that never runs backwards. */
    now(): number;
    after(ms: number, run: () => void): Stop;
}
export declare const systemClock: Clock;
/** Runs `run` every `ms`, the first time after `ms`. */
export declare function every(clock: Clock, ms: number, run: () => void): Stop;
