import type { Decimal } from "./decimal.js";
/**
 * A decoded body. Integers are bigints, other numbers are doubles, and a number that a double would
 * round is a Decimal. Bytes come only from protobuf or from a body that is not text.
 */
export type Value = null | boolean | string | bigint | number | Decimal | Uint8Array | Value[] | ValueObject;
export interface ValueObject {
    [key: string]: Value;
}
export declare function isObject(value: unknown): value is ValueObject;
/** Assigns an own field, even one named `__proto__`. */
export declare function setField<T>(object: Record<string, T>, key: string, value: T): void;
export declare function mapFields<A, B>(object: Readonly<Record<string, A>>, map: (value: A) => B): Record<string, B>;
/** Notes the protobuf fields that show a zero value but were not sent, so that they lose every clash in a merge. */
export declare function markUnset(object: ValueObject, keys: ReadonlySet<string>): void;
export declare const isUnset: (object: ValueObject, key: string) => boolean;
/** Notes groups of protobuf fields of which only one can be set, so that a merge keeps only one. */
export declare function markOneofs(object: ValueObject, groups: readonly (readonly string[])[]): void;
export declare const oneofsOf: (object: ValueObject) => readonly (readonly string[])[];
export declare function kindOf(value: Value): string;
