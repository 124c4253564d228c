import { overlapFault, quorumFault } from "./check-quorums.js";
import { quorumOf } from "./schema/policies.js";
export const routeName = ({ name }, index) => name ?? `route-${index + 1}`;
function checkPolicy(policy, at, route, upstreams, complain) {
    const { upstream, select, mode, send } = route;
    const quorum = mode === "multicast" ? "all" : quorumOf(policy);
    const picks = typeof select === "object" && select.by !== undefined && select.by !== "id";
    if (picks && select.count === undefined) {
        if (policy.type !== "first")
            complain(["select"], `say how many nodes to pick by ${select.by}, as in count: 3`);
        return;
    }
    const fault = quorumFault(quorum, upstream, upstreams, select);
    if (fault)
        complain(at, fault);
    const overlap = route.overlap && overlapFault(quorum, upstream, upstreams, select);
    if (overlap)
        complain([select ? "select" : "upstream"], overlap);
    route.mirror.forEach((mirror, i) => {
        const ofMirror = quorumFault(quorum, mirror.upstream, upstreams);
        if (ofMirror)
            complain(["mirror", i, "upstream"], ofMirror);
    });
    if (send !== "minimal")
        return;
    if (policy.type === "module")
        complain(["send"], "send: minimal needs a quorum, and a module policy has none");
    else if ("wait" in policy && policy.wait === "all")
        complain(["send"], `send: minimal needs wait: quorum on the ${policy.type} policy`);
}
function checkKeys(route, policy, complain) {
    const { send, mode, readOnly, match } = route;
    const onlyWrites = match.method?.every((method) => !["GET", "HEAD", "OPTIONS", "POST"].includes(method));
    if (send === "minimal" && (readOnly === false || (onlyWrites && !readOnly) || mode === "multicast")) {
        complain(["send"], "send: minimal is for readOnly routes, since a write must go to every node");
    }
    if (route.hedge !== undefined && send !== "minimal")
        complain(["hedge"], "hedge needs send: minimal");
    if (route.confirm !== undefined && mode !== undefined && mode !== "multicast")
        complain(["confirm"], "confirm needs mode: multicast");
    if (route.repair && policy && ((policy.type !== "newest" && policy.type !== "agree") || mode === "multicast")) {
        complain(["repair"], "repair needs the policy newest or agree, to know which nodes are behind");
    }
    route.mirror.forEach(({ upstream }, i) => {
        if (upstream === route.upstream)
            complain(["mirror", i, "upstream"], "a mirror of the route's own upstream would send each write twice");
    });
}
/** Mistakes that take more than one key to see. A route or policy that is itself wrong is absent. */
export function checkRoutes(routes, upstreams, policies) {
    const mistakes = [];
    const resolve = (choice) => typeof choice === "string" ? policies[choice] : choice;
    const names = new Set();
    if (routes.length === 0)
        mistakes.push({ path: ["routes"], message: "give at least one route, as in - upstream: NAME" });
    routes.forEach((route, index) => {
        if (!route)
            return;
        const complain = (path, message) => mistakes.push({ path: ["routes", index, ...path], message });
        const name = routeName(route, index);
        if (names.has(name))
            complain(["name"], `another route is named "${name}"; metrics need each to have its own`);
        names.add(name);
        checkKeys(route, resolve(route.policy), complain);
        [route.policy, ...route.allowPolicies].forEach((choice, i) => {
            const policy = resolve(choice);
            if (policy)
                checkPolicy(policy, i === 0 ? ["policy"] : ["allowPolicies", i - 1], route, upstreams, complain);
        });
    });
    return mistakes;
}
