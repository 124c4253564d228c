import { isAnswer, type Tally, type Verdict } from "../policies/policy.js";
import type { Call } from "./call.js";
import type { Leg } from "./leg.js";

interface Count {
  readonly tally: Tally;
  readonly verdict: Verdict | undefined;
}

function count(call: Call, legs: readonly Leg[]): Count {
  const tally = call.order.policy.start(call, call);
  let verdict: Verdict | undefined;
  for (const { index, reply } of legs) {
    if (!reply) continue;
    if (reply.outcome !== "failed") tally.admit?.(index, reply);
    verdict = tally.cast(index, reply);
  }
  return { tally, verdict };
}

/** Counts a call again, since a streaming node's message replaces its last. */
export function recount(call: Call): Count {
  const { tally, verdict } = count(call, call.legs);
  if (!verdict || (isAnswer(verdict) && verdict.outcome === "ok")) return { tally, verdict };
  // An open stream may yet come round, so only nodes that have finished can rule success out.
  const finished = call.legs.filter(({ state }) => state === "done");
  return { tally, verdict: count(call, finished).verdict };
}
