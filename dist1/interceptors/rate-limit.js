import { QuorateError } from "../message/error.js";
/** A token bucket that starts full. */
export function rateLimit(perSecond, burst, clock) {
    let tokens = burst;
    let filledAt = clock.now();
    return {
        call(request, _context, next, done) {
            const now = clock.now();
            tokens = Math.min(burst, tokens + ((now - filledAt) * perSecond) / 1000);
            filledAt = now;
            if (tokens >= 1) {
                tokens--;
                next(request, done);
                return;
            }
            const retryAfterMs = ((1 - tokens) * 1000) / perSecond;
            done(new QuorateError("overloaded", `the route's limit of ${perSecond} calls a second is used up`, { retryAfterMs }));
        },
    };
}
