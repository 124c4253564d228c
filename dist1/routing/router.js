import { decodeSegment } from "../message/pattern.js";
class Branch {
    literal = new Map();
    param;
    /** Routes that end here, and those that take any rest from here, in file order. */
    exact = [];
    rest = [];
    child(segment) {
        if (typeof segment !== "string") {
            this.param ??= new Branch();
            return this.param;
        }
        const child = this.literal.get(segment) ?? new Branch();
        this.literal.set(segment, child);
        return child;
    }
}
function earliest(entries, method, best) {
    for (const entry of entries) {
        if (best && best.position < entry.position)
            break;
        if (!entry.methods || entry.methods.includes(method))
            return entry;
    }
    return best;
}
function search(branch, parts, at, method, found) {
    const part = parts[at];
    if (part === undefined)
        return earliest(branch.exact, method, found);
    let best = earliest(branch.rest, method, found);
    const literal = branch.literal.get(part);
    if (literal)
        best = search(literal, parts, at + 1, method, best);
    return branch.param && part !== "" ? search(branch.param, parts, at + 1, method, best) : best;
}
/** Finds the first route that matches, in time that does not grow with their number. */
export class Router {
    /** Whether any route is chosen by its path. */
    readsPaths;
    #root = new Branch();
    constructor(routes) {
        routes.forEach((entry, position) => {
            const branch = entry.path.segments.reduce((parent, segment) => parent.child(segment), this.#root);
            (entry.path.rest ? branch.rest : branch.exact).push({ ...entry, position });
        });
        this.readsPaths = routes.some(({ path }) => path.segments.length > 0 || !path.rest);
    }
    match(method, path) {
        if (!path.startsWith("/"))
            return undefined;
        let parts = this.readsPaths ? path.slice(1).split("/") : [""];
        if (path.includes("%"))
            parts = parts.map(decodeSegment);
        const entry = search(this.#root, parts, 0, method);
        if (!entry)
            return undefined;
        let params;
        entry.path.segments.forEach((segment, at) => {
            if (typeof segment === "string")
                return;
            params ??= {};
            params[segment.param] = parts[at];
        });
        return { route: entry.route, params };
    }
}
