import { compare } from "../../support/text.js";
export class Refusal extends Error {
    statusCode;
    constructor(statusCode, message) {
        super(message);
        this.statusCode = statusCode;
    }
}
// A sidecar's default limits. It could not read back a value beyond them, nor find the version to overwrite it.
const DEEPEST = 256;
const LONGEST_NUMBER = 4096;
export const isAbove = (a, b) => (compare(a[0], b[0]) || compare(a[1], b[1])) > 0;
/** The text of the `value` member of a valid JSON object. JSON.parse would round its numbers. */
function valueText(json) {
    let depth = 0;
    let quoted = false;
    let keyAt = 0;
    let valueAt = 0;
    let value = "";
    for (const { 0: token, index } of json.matchAll(/\\.|[-\d][-+.\deE]*|["{}[\]:,]/g)) {
        if (token === '"')
            quoted = !quoted;
        if (quoted)
            continue;
        if (token.length > LONGEST_NUMBER)
            throw new Refusal(400, `a number may have at most ${LONGEST_NUMBER} digits`);
        if (depth === 1 && token === ":")
            valueAt = index + 1;
        if (depth === 1 && (token === "," || token === "}")) {
            if (JSON.parse(json.slice(keyAt, valueAt - 1)) === "value")
                value = json.slice(valueAt, index).trim();
            keyAt = index + 1;
        }
        if (token === "}" || token === "]")
            depth--;
        if (token !== "{" && token !== "[")
            continue;
        if (++depth === 1)
            keyAt = index + 1;
        if (depth > DEEPEST)
            throw new Refusal(400, `the body may be nested at most ${DEEPEST} deep`);
    }
    return value;
}
function toVersion(given) {
    const [counter, id, ...rest] = Array.isArray(given) ? given : [given, ""];
    // `newest` orders strings of digits and times by their meaning, so only ids that it orders as text are taken.
    const isId = typeof id === "string" && /^[\w-]{0,64}$/.test(id) && !/^-?\d+$/.test(id);
    if (typeof counter === "number" && Number.isSafeInteger(counter) && counter >= 0 && isId && rest.length === 0) {
        return [counter, id];
    }
    throw new Refusal(400, 'version must be a whole number, or a counter and an id such as [7, "writer-a"]');
}
/** Reads a PUT's body. Throws a Refusal that says what is wrong with it. */
export function parseWrite(bytes) {
    let text;
    let body;
    try {
        text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
        body = JSON.parse(text);
    }
    catch {
        throw new Refusal(400, 'the body is not JSON; send an object such as {"value": "hello"}');
    }
    if (typeof body !== "object" || body === null || !("value" in body)) {
        throw new Refusal(400, 'the body has no value; send an object such as {"value": "hello"}');
    }
    return { value: valueText(text), version: "version" in body ? toVersion(body.version) : undefined };
}
