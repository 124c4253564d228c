import { type DescMessage, type Registry } from "@bufbuild/protobuf";
import { type ReflectMessage } from "@bufbuild/protobuf/reflect";
import { type Value } from "../message/value.js";
export interface BuildOptions {
    readonly types: Registry;
    /** What becomes of a key that names no field. `note` keeps a trace of it as an unknown field, for comparing. */
    readonly strangers: "refuse" | "drop" | "note";
}
/**
 * Makes a message from ProtoJSON, from a view, or from any mix of them. The library's own JSON reader would not do:
 * it rounds integers past 2^53, and its errors quote the body. Throws a Misfit.
 */
export declare function build(desc: DescMessage, value: Value, options: BuildOptions, depth?: number): ReflectMessage;
