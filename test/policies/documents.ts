import fc from "fast-check";

export const SEEDED = { seed: 2718, numRuns: 400 };

/** A JSON value whose numbers are exact: `digits × 10^exponent`, with no zero at the end of the digits. */
export type Doc =
  | { literal: "null" | "true" | "false" }
  | { digits: bigint; exponent: number }
  | { text: string }
  | { items: Doc[] }
  | { fields: [string, Doc][] };

const digits = fc
  .oneof(fc.bigInt(-99n, 99n), fc.bigInt(-(10n ** 30n), 10n ** 30n))
  .map((value) => (value % 10n === 0n ? value + 1n : value));
const text = fc.string({ unit: fc.constantFrom(...'ab1 "\\/\né😀[{:,'), maxLength: 5 });
const key = fc.oneof(text, fc.constantFrom("__proto__", "constructor", "toJSON", "0", "a", "b"));

export const { doc, object } = fc.letrec<{ doc: Doc; object: Doc }>((tie) => ({
  doc: fc.oneof(
    { maxDepth: 3 },
    fc.record({ digits, exponent: fc.integer({ min: -20, max: 20 }) }),
    fc.record({ literal: fc.constantFrom("null", "true", "false") }),
    fc.record({ text }),
    fc.record({ items: fc.array(tie("doc"), { maxLength: 3 }) }),
    tie("object"),
  ),
  object: fc.record({
    fields: fc.uniqueArray(fc.tuple(key, tie("doc")), { maxLength: 4, selector: ([name]) => name }),
  }),
}));

/** Writes a document in one of its many spellings. */
export function spell(value: Doc, random: () => number): string {
  const pick = <T>(...choices: T[]) => choices[Math.floor(random() * choices.length)]!;
  const pad = (part: string) => pick("", "", " ", "\n\t") + part + pick("", "", " ");
  const quote = (given: string) => {
    const escaped = (char: string) =>
      char.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
    return `"${[...given].map((char) => pick(JSON.stringify(char).slice(1, -1), escaped(char))).join("")}"`;
  };
  if ("literal" in value) return pad(value.literal);
  if ("text" in value) return pad(quote(value.text));
  if ("items" in value) return pad(`[${value.items.map((item) => spell(item, random)).join(",")}]`);
  if ("fields" in value) {
    const fields = value.fields.map(([name, field]) => ({
      at: random(),
      text: `${pad(quote(name))}:${spell(field, random)}`,
    }));
    return pad(
      `{${fields
        .sort((a, b) => a.at - b.at)
        .map((field) => field.text)
        .join(",")}}`,
    );
  }
  const { digits, exponent } = value;
  const bare = String(digits)
    .replace("-", "")
    .padStart(1 - exponent, "0");
  const plain =
    exponent < 0
      ? `${bare.slice(0, exponent)}.${bare.slice(exponent)}${pick("", "00")}`
      : `${bare}${"0".repeat(exponent)}${pick("", "", ".0")}`;
  return pad(pick(`${digits < 0 ? "-" : ""}${plain}`, `${digits}e${exponent}`, `${digits}0.0E${exponent - 1}`));
}

/** Changes one value, at any depth, by as little as can be. */
export function alter(value: Doc, random: () => number): Doc {
  if ("literal" in value) return { text: value.literal };
  if ("text" in value) return { text: `${value.text} ` };
  if ("digits" in value) return { digits: value.digits * 10n ** 18n + 1n, exponent: value.exponent - 18 };
  const at = Math.floor(random() * ("items" in value ? value.items : value.fields).length);
  if ("items" in value) {
    return {
      items: value.items.toSpliced(at, 1, value.items[at] ? alter(value.items[at], random) : { literal: "null" }),
    };
  }
  const field = value.fields[at];
  return {
    fields: value.fields.toSpliced(at, 1, field ? [field[0], alter(field[1], random)] : ["", { literal: "null" }]),
  };
}
