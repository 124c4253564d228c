import { compile } from "../../expressions/compile.js";
import { DURATION_FORM, parseDuration, parseSize, SIZE_FORM } from "../../support/units.js";
import { pickWord, shape } from "./shapes.js";
/** Any value may be written as a variable, which an editor sees as text. */
const orVariable = (json) => ({ anyOf: [json, { type: "string", pattern: "\\$\\{" }] });
/** A value that is read from its text, without the spaces round it. */
export function scalar(json, expected, read) {
    return shape(() => json, (raw) => {
        const value = typeof raw === "object" ? undefined : read(String(raw).trim());
        if (value === undefined)
            throw new Error(`expected ${expected}`);
        return value;
    });
}
export const TEXT = { type: ["string", "number"] };
export const text = scalar(TEXT, "text that is not empty", (given) => given || undefined);
export const anyText = scalar({ type: ["string", "number", "boolean"] }, "text", (given) => given);
export const name = scalar(TEXT, "a name of up to 253 characters, on one line", (given) => /^[^\p{Control}\p{Surrogate}]{1,253}$/u.test(given) ? given : undefined);
export const flag = scalar(orVariable({ type: "boolean" }), "true or false", (given) => /^(true|yes|on)$/i.test(given) ? true : /^(false|no|off)$/i.test(given) ? false : undefined);
const toNumber = (given) => (/^\+?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(given) ? Number(given) : Number.NaN);
export function toWhole(given, least, most = 2 ** 31) {
    const number = toNumber(given);
    return Number.isInteger(number) && number >= least && number <= most ? number : undefined;
}
export function whole(least, most) {
    const range = most === undefined ? `of at least ${least}` : `from ${least} to ${most}`;
    const json = orVariable({ type: "integer", minimum: least, maximum: most });
    return scalar(json, `a whole number ${range}`, (given) => toWhole(given, least, most));
}
export const positive = scalar(orVariable({ type: "number", exclusiveMinimum: 0 }), "a number above zero", (given) => toNumber(given) > 0 && Number.isFinite(toNumber(given)) ? toNumber(given) : undefined);
const DURATION = orVariable({ type: "string", pattern: "^(\\d+(\\.\\d+)?(ms|s|m|h))+$" });
/** In milliseconds. */
export const delay = scalar(DURATION, DURATION_FORM, parseDuration);
export const duration = scalar(DURATION, `a duration above zero: ${DURATION_FORM}`, (given) => parseDuration(given) || undefined);
export const byteSize = scalar({ type: ["string", "integer"] }, SIZE_FORM, (given) => parseSize(given) || undefined);
export function toPercent(given) {
    const percent = given.endsWith("%") ? toNumber(given.slice(0, -1).trim()) : Number.NaN;
    return percent <= 100 ? percent : undefined;
}
/** From 0 to 1. */
export const share = scalar(orVariable({ type: "string", pattern: "%$" }), "a share from 0% to 100%", (given) => {
    const percent = toPercent(given);
    return percent === undefined ? undefined : percent / 100;
});
export const keyword = (noun, words) => shape(() => orVariable({ enum: words }), (raw) => pickWord(raw, words, noun));
export const method = scalar({ type: "string" }, "an HTTP method, such as GET", (given) => /^[a-z][a-z-]*$/i.test(given) ? given.toUpperCase() : undefined);
export const requestPath = scalar({ type: "string", pattern: "^/" }, "a path that starts with / and has no spaces", (given) => (/^\/[!-~]*$/.test(given) ? given : undefined));
export const PER_CALL = ["request", "size"];
export const PER_NODE = [...PER_CALL, "node"];
export const PER_REPLY = [...PER_NODE, "reply"];
export function expression(variables, gives) {
    const json = { type: ["string", "number", "boolean"], description: `A CEL expression over ${variables.join(", ")}` };
    return scalar(json, "a CEL expression; put it in quotes if it starts with { or [", (source) => {
        if (gives === "string" && source.startsWith("/"))
            throw new Error(`this is an expression, so write text in quotes of its own: "'${source}'"`);
        return source ? compile(source, variables, gives) : undefined;
    });
}
/** `a.b.c` as a list of keys. `\.` is a dot within a key, and `a[0]` is `a.0`. */
export function toKeyPath(given) {
    const keys = given
        .replace(/\[(\d+|\*)\]/g, ".$1")
        .replace(/^\$?\./, "")
        .split(/(?<!\\)\./);
    return keys.includes("") ? undefined : keys.map((key) => key.replaceAll("\\.", "."));
}
export const keyPath = scalar(TEXT, 'a path such as meta.ts or "items.*.seen"', toKeyPath);
