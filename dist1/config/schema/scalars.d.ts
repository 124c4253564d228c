import { type Variable } from "../../expressions/compile.js";
import type { Expression } from "../../message/scope.js";
import { type JsonSchema, type Schema } from "./shapes.js";
/** A value that is read from its text, without the spaces round it. */
export declare function scalar<T>(json: JsonSchema, expected: string, read: (text: string) => T | undefined): Schema<T>;
export declare const TEXT: JsonSchema;
export declare const text: Schema<string>;
export declare const anyText: Schema<string>;
export declare const name: Schema<string>;
export declare const flag: Schema<boolean>;
export declare function toWhole(given: string, least: number, most?: number): number | undefined;
export declare function whole(least: number, most?: number): Schema<number>;
export declare const positive: Schema<number>;
/** In milliseconds. */
export declare const delay: Schema<number>;
export declare const duration: Schema<number>;
export declare const byteSize: Schema<number>;
export declare function toPercent(given: string): number | undefined;
/** From 0 to 1. */
export declare const share: Schema<number>;
export declare const keyword: <const Word extends string>(noun: string, words: readonly Word[]) => Schema<Word>;
export declare const method: Schema<string>;
export declare const requestPath: Schema<string>;
export declare const PER_CALL: readonly Variable[];
export declare const PER_NODE: readonly Variable[];
export declare const PER_REPLY: readonly Variable[];
export declare function expression(variables: readonly Variable[], gives?: "bool" | "string"): Schema<Expression>;
/** `a.b.c` as a list of keys. `\.` is a dot within a key, and `a[0]` is `a.0`. */
export declare function toKeyPath(given: string): string[] | undefined;
export declare const keyPath: Schema<string[]>;
