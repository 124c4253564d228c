import { isAnswer } from "../policies/policy.js";
function count(call, legs) {
    const tally = call.order.policy.start(call, call);
    let verdict;
    for (const { index, reply } of legs) {
        if (!reply)
            continue;
        if (reply.outcome !== "failed")
            tally.admit?.(index, reply);
        verdict = tally.cast(index, reply);
    }
    return { tally, verdict };
}
/** Counts a call again, since a streaming node's message replaces its last. */
export function recount(call) {
    const { tally, verdict } = count(call, call.legs);
    if (!verdict || (isAnswer(verdict) && verdict.outcome === "ok"))
        return { tally, verdict };
    // An open stream may yet come round, so only nodes that have finished can rule success out.
    const finished = call.legs.filter(({ state }) => state === "done");
    return { tally, verdict: count(call, finished).verdict };
}
