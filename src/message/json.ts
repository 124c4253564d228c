import { requireDependency } from "../support/commonjs.js";
import { Decimal } from "./decimal.js";
import { QuorateError } from "./error.js";
import { isObject, isUnset, setField, type Value } from "./value.js";

/** Matches all text with a number that JSON.parse would round, or turn from `1.0` into an integer. */
const NEEDS_EXACT_NUMBERS = /(?:^|[:,[])\s*-?\d(?:[\d.]{15}|[\d.]*[eE]|\d*\.0+(?!\d))/;
/** Converting digits to a bigint takes quadratic time. */
const LONGEST_NUMBER = 4096;

let losslessJson: typeof import("lossless-json") | undefined;

function parseNumber(text: string): Value {
  if (text.length > LONGEST_NUMBER) {
    throw new QuorateError("too_large", `the body holds a number of over ${LONGEST_NUMBER} digits`);
  }
  if (/^-?\d+$/.test(text)) return BigInt(text);
  const exact = new Decimal(text);
  const double = Number(text);
  return Number.isFinite(double) && new Decimal(String(double)).compare(exact) === 0 ? double : exact;
}

/** Counts brackets outside strings before anything recurses into them. */
function checkDepth(text: string, maxDepth: number): void {
  if (text.length <= maxDepth * 2) return;
  let depth = 0;
  let quoted = false;
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    if (quoted) {
      if (char === "\\") i++;
      else if (char === '"') quoted = false;
    } else if (char === '"') quoted = true;
    else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > maxDepth) {
      throw new QuorateError("too_large", `the body is nested deeper than limits.depth (${maxDepth})`);
    }
  }
}

function withBigInts(value: Value): Value {
  if (typeof value === "number") return Number.isInteger(value) ? BigInt(value) : value;
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) value[i] = withBigInts(value[i] as Value);
    return value;
  }
  const object = value as Record<string, Value>;
  for (const key in object) {
    const field = object[key] as Value;
    if (typeof field === "number") setField(object, key, withBigInts(field));
    else withBigInts(field);
  }
  return value;
}

/** Parses JSON with no digit lost. The last of a repeated key wins, as in JSON.parse. */
export function parseJson(text: string, maxDepth: number): Value {
  checkDepth(text, maxDepth);
  try {
    // JSON.parse goes first in any case, so that one grammar decides what is valid.
    const rounded = JSON.parse(text) as Value;
    if (!NEEDS_EXACT_NUMBERS.test(text)) return withBigInts(rounded);
    losslessJson ??= requireDependency<typeof import("lossless-json")>("lossless-json");
    return losslessJson.parse(text, null, { parseNumber, onDuplicateKey: ({ newValue }) => newValue }) as Value;
  } catch (error) {
    if (error instanceof QuorateError) throw error;
    // The parser's own message quotes the body, which must not reach a log.
    const position = /position (\d+)/.exec(String(error))?.[1];
    throw new QuorateError("bad_request", `the body is not valid JSON${position ? ` (at character ${position})` : ""}`);
  }
}

const base64 = (bytes: Uint8Array): string => `"${Buffer.from(bytes).toString("base64")}"`;

/** Writes JSON with no digit lost. Bytes become base64, and NaN and the infinities strings, as in ProtoJSON. */
export function stringifyJson(value: Value): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return Number.isFinite(value) ? String(value) : `"${value}"`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (value instanceof Decimal) return value.text;
  if (value instanceof Uint8Array) return base64(value);
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(",")}]`;
  const fields = Object.keys(value).map((key) => `${JSON.stringify(key)}:${stringifyJson(value[key] as Value)}`);
  return `{${fields.join(",")}}`;
}

/** Paths to leave out, each a list of keys, indexes or `*`. */
export type Ignored = readonly (readonly string[])[];

/** What is still to be ignored below `key`, or undefined if `key` itself is. */
function below(ignored: Ignored, key: string): Ignored | undefined {
  if (ignored.length === 0) return ignored;
  const rest = ignored.filter(([head]) => head === key || head === "*").map((path) => path.slice(1));
  return rest.some((path) => path.length === 0) ? undefined : rest;
}

/** Text that two values share exactly when they mean the same. */
export function fingerprint(value: Value, ignored: Ignored = []): string {
  if (typeof value === "bigint" || (typeof value === "number" && Number.isFinite(value))) {
    return new Decimal(String(value)).canonical;
  }
  if (value instanceof Decimal) return value.canonical;
  if (value instanceof Uint8Array) return `b${base64(value)}`;
  const parts: string[] = [];
  if (Array.isArray(value)) {
    value.forEach((item, index) => {
      const rest = below(ignored, String(index));
      parts.push(rest ? fingerprint(item, rest) : "_");
    });
    return `[${parts.join(",")}]`;
  }
  if (!isObject(value)) return typeof value === "string" ? JSON.stringify(value) : String(value);
  for (const key of Object.keys(value).sort()) {
    const rest = below(ignored, key);
    if (rest && !isUnset(value, key)) parts.push(`${JSON.stringify(key)}:${fingerprint(value[key] as Value, rest)}`);
  }
  return `{${parts.join(",")}}`;
}
