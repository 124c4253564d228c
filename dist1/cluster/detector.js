const SILENCE_MS = 5000;
/** The failure detector of one node: it suspects after faults in a row, or after a long silence. */
export class Detector {
    state = "unknown";
    lastError;
    /** When `lastError` happened. */
    lastErrorAt = Number.NEGATIVE_INFINITY;
    #clock;
    #tolerance;
    #onChange;
    #faults = 0;
    /** Requests that await a reply. */
    #awaited = 0;
    #lastAskedAt = 0;
    /** When the first request was sent that the node has said nothing since. */
    #silentSince;
    /** Requests given up on during this silence. */
    #unanswered = 0;
    #stopTimer;
    constructor(clock, tolerance, onChange) {
        this.#clock = clock;
        this.#tolerance = tolerance;
        this.#onChange = onChange;
    }
    asked(now) {
        this.#awaited++;
        this.#lastAskedAt = now;
        this.#silentSince ??= now;
        // One timer serves all requests: when it fires, it sets itself for what is left of the silence.
        this.#stopTimer ??= this.#clock.after(SILENCE_MS, () => this.#checkSilence());
    }
    /** A request that was `asked` is over, or needs no further word. It is `unanswered` if the node had fair time. */
    released(unanswered) {
        this.#awaited--;
        if (unanswered)
            this.#unanswered++;
        else if (this.#awaited === 0 && this.#unanswered === 0)
            this.#silentSince = undefined;
    }
    /** The node said something, good or bad. */
    heard(now) {
        this.#unanswered = 0;
        this.#silentSince = this.#awaited > 0 ? now : undefined;
    }
    /** How long the node has kept a request waiting without a word. */
    silentFor(now) {
        return this.#awaited > 0 && this.#silentSince !== undefined ? now - this.#silentSince : 0;
    }
    good() {
        this.#faults = 0;
        this.#become("up");
    }
    fault(error) {
        this.note(error);
        if (++this.#faults >= this.#tolerance)
            this.#become("suspected");
    }
    /** Remembers an error that says nothing of the node's health. */
    note(error) {
        this.lastError = error;
        this.lastErrorAt = this.#clock.now();
    }
    suspect(error) {
        this.note(error);
        this.#become("suspected");
    }
    stop() {
        this.#stopTimer?.();
        this.#stopTimer = undefined;
    }
    #checkSilence() {
        this.#stopTimer = undefined;
        if (this.#silentSince === undefined)
            return;
        const now = this.#clock.now();
        if (now - this.#silentSince >= SILENCE_MS) {
            const ignored = this.#unanswered > 1 || (this.#awaited > 0 && this.#unanswered === 0);
            if (ignored)
                this.suspect(`no reply for ${SILENCE_MS / 1000}s`);
            this.#unanswered = 0;
            this.#silentSince = this.#awaited === 0 ? undefined : ignored ? now : this.#lastAskedAt;
            if (this.#silentSince === undefined)
                return;
        }
        this.#stopTimer = this.#clock.after(this.#silentSince + SILENCE_MS - now, () => this.#checkSilence());
    }
    #become(state) {
        if (this.state === state)
            return;
        this.state = state;
        this.#onChange();
    }
}
