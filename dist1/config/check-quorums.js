import { Members } from "../cluster/configuration.js";
import { matches } from "../cluster/selection.js";
import { isZoned, ruleFor } from "../policies/quorum.js";
import { parseAddress, placeOf } from "../support/address.js";
import { plural } from "../support/text.js";
import { expectedSize, isSized, lineageOf } from "./lineage.js";
const filtered = (nodes, where) => where ? nodes.filter((node, index) => matches(where, { node, index, size: nodes.length }) === true) : nodes;
/** The nodes of an upstream that no discovery feeds. */
function listedIn(name, upstreams) {
    const { nodes, from = [], except = [], where, tls } = upstreams[name] ?? {};
    if (nodes)
        return nodes.map((node) => ({ ...node, place: placeOf(parseAddress(node.address, tls !== undefined)) }));
    const members = new Members(except.flatMap((other) => listedIn(other, upstreams)));
    return filtered(from.flatMap((other) => listedIn(other, upstreams)).filter((node) => members.admit(node)), where);
}
function unreachable(quorum, name, upstreams, select) {
    const upstream = upstreams[name];
    const { where, count } = select === "leader" ? { where: undefined, count: 1 } : (select ?? {});
    if (!upstream || where?.reads.has("request"))
        return undefined;
    const all = listedIn(name, upstreams);
    const eligible = filtered(all, where);
    const most = Math.min(count ?? eligible.length, upstream.pool?.size ?? eligible.length);
    const nodes = isZoned(quorum) ? eligible : eligible.toSorted((a, b) => b.weight - a.weight).slice(0, most);
    const active = Math.min(all.length, upstream.pool?.size ?? all.length);
    const missing = Math.max(0, count === undefined ? (expectedSize(upstream) ?? 0) - active : count - nodes.length);
    const zoneless = isZoned(quorum) && nodes.find(({ zone }) => zone === undefined);
    if (zoneless)
        return `a zone quorum needs a zone on every node, and "${zoneless.id}" has none`;
    const votes = nodes.reduce((sum, { weight }) => sum + weight, 0);
    const rule = ruleFor(quorum, { nodes, missing, votes: votes + missing, zones: upstream.zones });
    if (rule.holds(rule.count(nodes)))
        return undefined;
    const has = rule.unit === "zone" ? new Set(nodes.map(({ zone }) => zone)).size : votes;
    return `the quorum needs ${plural(rule.needed, rule.unit)}, and "${name}" can never give this route more than ${has}; lower it or add nodes`;
}
/** Why a route cannot have this quorum over this upstream, if it cannot. */
export function quorumFault(quorum, name, upstreams, select) {
    const lineage = lineageOf(name, upstreams, "all");
    // An upstream with no source of nodes is a mistake of its own.
    if (!lineage?.every(({ nodes, discovery, from }) => nodes ?? discovery ?? from?.length))
        return undefined;
    if (lineage.every(({ discovery }) => !discovery))
        return unreachable(quorum, name, upstreams, select);
    const counted = select === "leader" || select?.count !== undefined;
    if (typeof quorum !== "number" && !counted && !isSized(name, upstreams)) {
        return `"${name}" is discovered, so a lost node would lower this quorum; give upstreams.${name}.size: a number, or "discovered" to accept that`;
    }
    if (isZoned(quorum) && !upstreams[name]?.zones) {
        return `"${name}" is discovered, so a lost zone would lower this quorum; list them in upstreams.${name}.zones`;
    }
    return undefined;
}
/** Why two calls' majorities might have no node in common, if they might. */
export function overlapFault(quorum, name, upstreams, select) {
    if (typeof quorum === "number" || quorum === "all" || select === "leader" || select?.count === 1)
        return undefined;
    const pooled = lineageOf(name, upstreams)?.some(({ pool }) => pool) && upstreams[name]?.pool?.size !== 1;
    const by = select?.by === "latency" ? "latency" : select?.by === "random" && "chance";
    const picker = (select?.healthy && "health") || by || (pooled && "a pool");
    if (!picker)
        return undefined;
    return `a majority of nodes picked by ${picker} need not overlap another call's; use send: minimal, which is safe, or say overlap: false`;
}
