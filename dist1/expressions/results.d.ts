import { type Value } from "../message/value.js";
/** Turns what cel-js gives into a Value. A part that is one already is kept, with its marks of unset fields. */
export declare function toValue(result: unknown): Value;
