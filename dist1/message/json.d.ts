import { type Value } from "./value.js";
/** Parses JSON with no digit lost. The last of a repeated key wins, as in JSON.parse. */
export declare function parseJson(text: string, maxDepth: number): Value;
/** Writes JSON with no digit lost. Bytes become base64, and NaN and the infinities strings, as in ProtoJSON. */
export declare function stringifyJson(value: Value): string;
/** Paths to leave out, each a list of keys, indexes or `*`. */
export type Ignored = readonly (readonly string[])[];
/** Text that two values share exactly when they mean the same. */
export declare function fingerprint(value: Value, ignored?: Ignored): string;
