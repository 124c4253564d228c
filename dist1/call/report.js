import { QuorateError } from "../message/error.js";
import { describeStatus, isVoiced } from "../message/reply.js";
import { plural } from "../support/text.js";
import { formatDuration, roundMs } from "../support/units.js";
const MOST_NAMED = 8;
export function reportOn(leg, call) {
    const { node, reply, state } = leg;
    const ms = state === "done" ? roundMs(leg.endedAt - leg.startedAt) : undefined;
    if (!reply) {
        const error = call.expired && state !== "unasked" ? `no reply within ${formatDuration(call.order.timeoutMs)}` : undefined;
        // An open request that is still waiting for its connection may yet be sent.
        const never = !leg.sent && (state !== "open" || call.expired);
        return { id: node.id, outcome: "pending", error, sent: never ? false : undefined };
    }
    const { outcome, response } = reply;
    if (isVoiced(reply))
        return { id: node.id, outcome, status: response?.status, ms };
    return {
        id: node.id,
        outcome,
        status: response?.status,
        error: reply.error,
        ms,
        sent: reply.sent ? undefined : false,
    };
}
export function reportOf(call) {
    return { needed: call.rule.needed, size: call.rule.size, nodes: call.report() };
}
function troubleOf({ reply }, code, expired) {
    if (!reply)
        return expired ? "no reply" : undefined;
    if (!isVoiced(reply))
        return reply.error ?? reply.outcome;
    return reply.outcome === "rejected" || code === "disagreement" ? describeStatus(reply.response) : undefined;
}
function summarise(code, call) {
    const { rule, legs, order } = call;
    const { votes, size, nodes } = order.configuration;
    const unit = rule.unit === "zone" ? "zone" : votes === size ? "node" : "vote";
    const needed = `${rule.needed} of ${plural(rule.size, unit)}`;
    if (code === "disagreement")
        return `the replies differ, and ${needed} must say the same`;
    if (code === "timeout")
        return `${needed} must succeed, and time ran out after ${formatDuration(order.timeoutMs)}`;
    if (nodes.length === 0)
        return "there is no node to call";
    if (order.mode === "multicast")
        return "the request could not be sent to every node";
    const lost = legs.filter(({ reply }) => reply && !isVoiced(reply)).length + size - nodes.length;
    return `${needed} must succeed, and ${lost > 0 ? `${plural(lost, "node")} cannot` : "there are too few"}`;
}
/** Words a failure as one sentence that names the nodes behind it. */
export function explain(code, call) {
    const troubles = call.legs.flatMap((leg) => {
        const trouble = troubleOf(leg, code, call.expired);
        return trouble === undefined ? [] : `${leg.node.id}: ${trouble}`;
    });
    const named = troubles.slice(0, MOST_NAMED);
    if (troubles.length > MOST_NAMED)
        named.push(`and ${troubles.length - MOST_NAMED} more`);
    const { missing } = call.order.configuration;
    if (missing > 0)
        named.push(`${missing} not found or not available`);
    const detail = `${call.plan.upstream}: ${summarise(code, call)}${named.length > 0 ? ` (${named.join(", ")})` : ""}`;
    return new QuorateError(call.starved && code === "no_quorum" ? "overloaded" : code, detail, {
        report: reportOf(call),
    });
}
