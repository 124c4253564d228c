import { Body, bodyHeaders } from "../message/body.js";
import { QuorateError } from "../message/error.js";
import { fingerprint } from "../message/json.js";
import { isObject, isUnset, markUnset, oneofsOf, setField } from "../message/value.js";
import { compareRanks, rankOf } from "./order.js";
import { SingleCampTally } from "./single-camp.js";
/** Answers with one document made of every reply. */
export function merge(name, options) {
    return { name, quorum: options.quorum, inspects: "required", start: (question) => new MergeTally(question, options) };
}
const isContainer = (value) => Array.isArray(value) || isObject(value);
/** Of a protobuf oneof, only the member that the earliest node set can stay. */
function isOutdone(key, objects) {
    const members = objects[0] && oneofsOf(objects[0]).find((group) => group.includes(key));
    const earliest = members && objects.find((object) => members.some((member) => !isUnset(object, member)));
    return earliest !== undefined && isUnset(earliest, key);
}
/** Values in node order. A null gives way to a list or an object, since many servers write an empty one so. */
function mergeValues(values, isMessage) {
    const lead = values.find((value) => value !== null) ?? null;
    if (!isContainer(lead))
        return values[0] ?? null;
    if (Array.isArray(lead))
        return values.filter((value) => Array.isArray(value)).flat();
    const holders = new Map();
    // What an Any holds merges only with its own type.
    const type = isObject(lead) && isMessage ? lead["@type"] : undefined;
    const objects = values.filter(isObject).filter((object) => type === undefined || object["@type"] === type);
    for (const object of objects) {
        for (const key of Object.keys(object))
            holders.get(key)?.push(object) ?? holders.set(key, [object]);
    }
    const merged = {};
    const unset = new Set();
    for (const [key, having] of holders) {
        const set = having
            .filter((object) => !isUnset(object, key) && !isOutdone(key, having))
            .map((object) => object[key]);
        if (set.length === 0)
            unset.add(key);
        setField(merged, key, set.length > 0
            ? mergeValues(set, isMessage)
            : (having.find((object) => isUnset(object, key))?.[key] ?? null));
    }
    if (unset.size > 0)
        markUnset(merged, unset);
    return merged;
}
function listAt(document, path) {
    const found = path.reduce((at, key) => (isObject(at) && Object.hasOwn(at, key) ? at[key] : undefined), document);
    return Array.isArray(found) ? found : undefined;
}
function arrange(entries, { descending, limit }) {
    const seen = new Set();
    return entries
        .filter(({ identity }) => identity === undefined || (!seen.has(identity) && seen.add(identity)))
        .sort((a, b) => (a.rank && b.rank ? compareRanks(a.rank, b.rank) * (descending ? -1 : 1) : 0))
        .slice(0, limit)
        .map(({ item }) => item);
}
class MergeTally extends SingleCampTally {
    #lists;
    /** Sparse, in node order. Each list's entries are made on arrival, so that a bad item fails its own node. */
    #parts = [];
    constructor(question, { wait, lists }) {
        super(question, wait);
        this.#lists = lists;
    }
    admit(index, reply) {
        if (reply.outcome !== "ok")
            return;
        const document = reply.response.body.value;
        if (document !== null && !isContainer(document)) {
            throw new QuorateError("bad_request", "the reply is not a JSON object or list, so it cannot be merged");
        }
        const ofNode = this.question.scopeOf(index, reply.response);
        const entries = this.#lists.map(({ path, uniqueBy, sortBy }) => (listAt(document, path) ?? []).map((item) => {
            const scope = { ...ofNode, item };
            const identity = uniqueBy && fingerprint(uniqueBy.evaluate(scope));
            return { item, identity, rank: sortBy && rankOf(sortBy.evaluate(scope), sortBy) };
        }));
        this.#parts[index] = { document, entries };
    }
    answer(camp) {
        const parts = this.#parts.filter(Boolean);
        const { dialect, status, body: first } = camp.reply.response;
        const merged = mergeValues(parts.map(({ document }) => document), first.format !== undefined);
        this.#lists.forEach((shape, i) => {
            const list = listAt(merged, shape.path);
            if (!list)
                return;
            list.length = 0;
            const entries = parts.flatMap((part) => part.entries[i] ?? []);
            for (const item of arrange(entries, shape))
                list.push(item);
        });
        const body = Body.of(merged, first.format);
        const answer = this.computed(body, camp);
        if (!first.format)
            return answer;
        const headers = dialect === "http" ? bodyHeaders(body) : [];
        return { ...answer, response: { dialect, status, body, headers, trailers: [] } };
    }
}
