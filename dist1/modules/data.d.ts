import { type Value } from "../message/value.js";
import type { Data } from "./types.js";
/** A copy that users' code may change. */
export declare function toData(value: Value): Data;
/** Takes what JSON.stringify would, and bigints and bytes. `origin` is named if there is anything else. */
export declare function fromData(data: unknown, origin: string, depth?: number): Value;
