import { createStamp } from "../interceptors/metadata.js";
import { failed } from "../message/reply.js";
/** Runs steps in turn until one gives nothing. It stays synchronous for as long as they do. */
function chain(steps) {
    const [first, ...rest] = steps;
    const next = rest.length > 0 && chain(rest);
    if (!first || !next)
        return first;
    const proceed = (value, leg) => (value === undefined ? value : next(value, leg));
    return (value, leg) => {
        const result = first(value, leg);
        return result instanceof Promise ? result.then((resolved) => proceed(resolved, leg)) : proceed(result, leg);
    };
}
/** Adds each node's metadata: the upstream's, then the route's, then the node's own. */
export function metadataStep(target, ofRoute, readSecret) {
    const stamps = new WeakMap();
    return (request, leg) => {
        const { node } = leg;
        let stamp = stamps.get(node);
        if (!stamp) {
            stamp = createStamp({ ...node.inherited, ...target.metadata, ...ofRoute, ...node.metadata }, readSecret);
            stamps.set(node, stamp);
        }
        return stamp(request, leg);
    };
}
function successStep(success) {
    return (response, usual, leg) => {
        try {
            if (success.test(leg.scope(undefined, response)))
                return { outcome: "ok", response };
        }
        catch (error) {
            // An error's body seldom has the fields that `success` reads, and its status says enough.
            if (usual.outcome === "ok")
                throw error;
        }
        return usual.outcome === "ok" ? failed(`the reply does not satisfy \`${success.source}\``, true, response) : usual;
    };
}
/** The part of a plan that runs for each node. */
export function nodeHooks(stamp, interceptors, success) {
    return {
        shape: chain([stamp, ...interceptors.flatMap(({ request }) => request ?? [])]),
        reclassify: success && successStep(success),
        review: chain(interceptors.flatMap(({ reply }) => reply ?? [])),
        retry: interceptors.findLast(({ retry }) => retry)?.retry,
    };
}
