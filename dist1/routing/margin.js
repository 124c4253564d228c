import { Configuration } from "../cluster/configuration.js";
import { createSelector, isUnsuspected } from "../cluster/selection.js";
import { ruleFor } from "../policies/quorum.js";
function marginOver(configuration, quorum) {
    const rule = ruleFor(quorum, configuration);
    return rule.margin(rule.count(configuration.nodes.filter(isUnsuspected)));
}
/** For a route that picks `count` nodes anew for each call. Any call may get the suspected ones, unless they are avoided. */
function marginOfPicked(eligible, { healthy, by }, count, quorum) {
    const up = eligible.nodes.filter(isUnsuspected);
    if (healthy || by === "latency") {
        const spare = Math.max(0, up.length - count);
        return spare + marginOver(new Configuration(up.slice(0, count), { size: count }), quorum);
    }
    const down = eligible.nodes.filter((node) => !isUnsuspected(node));
    return marginOver(new Configuration([...down, ...up].slice(0, count), { size: count }), quorum);
}
/** How many more votes can be lost before the route fails. It is negative if the route is failing. */
export function marginOf({ options }) {
    const { select, target, policy, mode } = options;
    const { upstream } = target;
    const quorum = mode === "multicast" ? "all" : policy.quorum;
    if (select === "leader")
        return upstream.configuration.nodes.filter(isUnsuspected).length - 1;
    if (!select)
        return marginOver(upstream.configuration, quorum);
    // A filter that depends on the request cannot be judged without one.
    const where = select.where?.reads.has("request") ? undefined : select.where;
    const { count, by, healthy } = select;
    if (count !== undefined && (healthy || (by !== undefined && by !== "id"))) {
        return marginOfPicked(createSelector({ where, healthy: false })(upstream, {}), select, count, quorum);
    }
    const chosen = createSelector({ ...select, where })(upstream, {});
    // A share of the healthy nodes shrinks with them, so it lasts as long as one does.
    return healthy && typeof quorum !== "number" ? chosen.nodes.length - 1 : marginOver(chosen, quorum);
}
