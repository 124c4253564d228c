import { QuorateError } from "../message/error.js";
import { fingerprint } from "../message/json.js";
import { compareNaturally } from "../support/text.js";
import { Configuration } from "./configuration.js";
import { bestFirst } from "./ranking.js";
import { rendezvous } from "./rendezvous.js";
/** Whether a node matches, or why that cannot be said. */
export function matches(where, scope) {
    try {
        return where.test(scope);
    }
    catch (error) {
        if (error instanceof QuorateError)
            return error;
        throw error;
    }
}
/** A node on which `where` cannot be evaluated, as when it lacks a label, does not match. */
export function matching(configuration, where, scope = {}) {
    const { request, params } = scope;
    let failure;
    const matched = configuration.filter((node, index) => {
        const result = matches(where, { request, params, size: configuration.size, node, index });
        if (result instanceof QuorateError)
            failure = result;
        return result === true;
    });
    if (failure && matched.nodes.length === 0 && where.reads.has("request"))
        throw failure;
    return matched;
}
function pick(from, { by, key }, count, scope, random) {
    const { nodes } = from;
    if (key) {
        const value = key.evaluate(scope);
        // The number 7 and the path parameter "7" are the same key.
        const text = typeof value === "string" || typeof value === "bigint" ? String(value) : fingerprint(value);
        return rendezvous(from, text, count);
    }
    if (by === "latency")
        return bestFirst(nodes).slice(0, count);
    const indexes = nodes.map((_, index) => index);
    if (by === "id")
        indexes.sort((a, b) => compareNaturally(nodes[a].id, nodes[b].id));
    if (by !== "random")
        return indexes.slice(0, count);
    const drawn = [];
    while (drawn.length < count && indexes.length > 0)
        drawn.push(...indexes.splice(Math.floor(random() * indexes.length), 1));
    return drawn;
}
export const isUnsuspected = ({ link }) => link.state !== "suspected";
export function createSelector(selection, random = Math.random) {
    if (selection === undefined)
        return (upstream) => upstream.configuration;
    if (selection === "leader")
        return ({ leader }) => new Configuration(leader ? [leader] : [], { size: 1 });
    const { where, healthy, count } = selection;
    const matched = new WeakMap();
    return ({ configuration }, scope) => {
        let eligible = configuration;
        if (where) {
            eligible = matched.get(configuration) ?? matching(configuration, where, scope);
            if (!where.reads.has("request"))
                matched.set(configuration, eligible);
        }
        if (healthy && (eligible.missing > 0 || !eligible.nodes.every(isUnsuspected))) {
            eligible = new Configuration(eligible.nodes.filter(isUnsuspected));
        }
        if (count === undefined)
            return eligible;
        const picked = pick(eligible, selection, count, scope, random).sort((a, b) => a - b);
        return new Configuration(picked.map((index) => eligible.nodes[index]), { size: count });
    };
}
