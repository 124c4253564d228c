import { type DescEnum, ScalarType } from "@bufbuild/protobuf";
import { type Value } from "../message/value.js";
/** Says what is wrong with a value, without quoting it. The path grows as the error rises. */
export declare class Misfit extends Error {
    path: string;
}
export type Scalar = boolean | string | number | bigint | Uint8Array;
export declare const wrongKind: (wanted: string, value: Value) => Misfit;
export declare function toScalar(type: ScalarType, value: Value): Scalar;
export declare function toMapKey(type: ScalarType, key: string): Scalar;
export declare function toEnum(desc: DescEnum, value: Value): number;
