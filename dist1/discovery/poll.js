import { backoffMs, DEFAULT_BACKOFF } from "../support/backoff.js";
import { causeOf } from "../support/causes.js";
import { LOOK_UP_MS, within } from "./deadline.js";
/** Looks now, and then `everyMs` after each look has ended, so that slow looks never pile up. */
export function poll({ subject, everyMs, clock, look }, events) {
    const stopped = new AbortController();
    let stopTimer;
    let looks = 0;
    let found = false;
    const run = async () => {
        const result = await within(clock, LOOK_UP_MS, stopped.signal, look).catch(causeOf);
        if (stopped.signal.aborted)
            return;
        found ||= typeof result !== "string" && result.length > 0;
        // No call can succeed before the first node is found, so until then it looks sooner.
        stopTimer = clock.after(found ? everyMs : Math.min(everyMs, backoffMs(DEFAULT_BACKOFF, ++looks)), run);
        if (typeof result === "string")
            events.onError(`${subject}: ${result}`);
        else
            events.onNodes(result);
    };
    void run();
    return () => {
        stopped.abort();
        stopTimer?.();
    };
}
