import { isUtf8 } from "node:buffer";
import { ENTRY } from "./envelope.js";
import { FieldReader, SIZED, sizedText, tagOf } from "./fields.js";
const KEY = tagOf(1, SIZED);
const VALUE = tagOf(2, SIZED);
/** Go ends the whole stream on a string field that is not UTF-8. */
export const isWireString = (bytes) => !/[\x80-\xff]/.test(bytes) || isUtf8(Buffer.from(bytes, "latin1"));
export const entryText = (name, value) => sizedText(ENTRY, sizedText(KEY, name) + sizedText(VALUE, value));
/** A metadata entry as a header, or undefined if no header could hold it. */
export function readEntry(entry) {
    const reader = new FieldReader(entry);
    let name = "";
    let value = "";
    for (let tag = reader.next(); tag !== 0; tag = reader.next()) {
        if (tag === KEY)
            name = reader.text();
        else if (tag === VALUE)
            value = reader.text();
    }
    const fits = !reader.broken && /^[\w!#$%&'*+.^`|~-]+$/.test(name) && /^[\t -~\x80-\xff]*$/.test(value);
    return fits ? [name.toLowerCase(), value] : undefined;
}
