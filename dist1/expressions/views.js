import { Decimal } from "../message/decimal.js";
import { headerRecord } from "../message/headers.js";
import { pathOf, queryOf } from "../message/request.js";
import { isObject, mapFields } from "../message/value.js";
/** cel-js tells a map by its `constructor`, which a key of that name hides, and it knows no Decimal. */
function needsAdapting(value) {
    if (typeof value !== "object" || value === null)
        return false;
    if (Array.isArray(value))
        return value.some(needsAdapting);
    if (!isObject(value))
        return value instanceof Decimal;
    return Object.hasOwn(value, "constructor") || Object.values(value).some(needsAdapting);
}
function adapt(value) {
    if (value instanceof Decimal)
        return value.toNumber();
    if (Array.isArray(value))
        return value.map(adapt);
    if (!isObject(value))
        return value;
    const fields = mapFields(value, adapt);
    return Object.hasOwn(value, "constructor") ? new Map(Object.entries(fields)) : fields;
}
const adapted = new WeakMap();
function forCel(value) {
    if (typeof value !== "object" || value === null)
        return value;
    if (!adapted.has(value))
        adapted.set(value, needsAdapting(value) ? adapt(value) : undefined);
    return adapted.get(value) ?? value;
}
const asMap = (record = {}) => new Map(Object.entries(record));
// Fields are getters, so that a body is parsed only if an expression reads it.
export class RequestView {
    static fields = {
        method: "string",
        path: "string",
        params: "map",
        query: "map",
        headers: "map",
        body: "dyn",
    };
    #request;
    #params;
    constructor(request, params) {
        this.#request = request;
        this.#params = params;
    }
    get method() {
        return this.#request.method;
    }
    get path() {
        return pathOf(this.#request.target);
    }
    get params() {
        return asMap(this.#params);
    }
    get query() {
        return asMap(queryOf(this.#request.target));
    }
    get headers() {
        return asMap(headerRecord(this.#request.headers));
    }
    get body() {
        return forCel(this.#request.body.value);
    }
}
export class NodeView {
    static fields = { id: "string", index: "int", address: "string", zone: "string", labels: "map" };
    id;
    index;
    address;
    zone;
    #labels;
    constructor({ id, address, zone, labels }, index = 0) {
        this.id = id;
        this.index = BigInt(index);
        this.address = address;
        this.zone = zone ?? "";
        this.#labels = labels;
    }
    get labels() {
        return asMap(this.#labels);
    }
}
export class ReplyView {
    static fields = { status: "int", headers: "map", body: "dyn" };
    #response;
    constructor(response) {
        this.#response = response;
    }
    get status() {
        return BigInt(this.#response.status);
    }
    get headers() {
        return asMap(headerRecord([...this.#response.headers, ...this.#response.trailers]));
    }
    get body() {
        return forCel(this.#response.body.value);
    }
}
export class ScopeView {
    #scope;
    constructor(scope) {
        this.#scope = scope;
    }
    get request() {
        return this.#scope.request && new RequestView(this.#scope.request, this.#scope.params);
    }
    get node() {
        return this.#scope.node && new NodeView(this.#scope.node, this.#scope.index);
    }
    get reply() {
        return this.#scope.reply && new ReplyView(this.#scope.reply);
    }
    get size() {
        return BigInt(this.#scope.size ?? 0);
    }
    get item() {
        return forCel(this.#scope.item);
    }
    get body() {
        return forCel(this.#scope.body);
    }
}
