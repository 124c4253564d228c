import { z } from "zod";
import { type Mistake } from "../mistakes.js";
export type JsonSchema = Record<string, unknown>;
export type Schema<T> = z.ZodType<T, unknown>;
export type Report = (mistake: Mistake) => void;
export declare function toJsonSchema(schema: z.ZodType): JsonSchema;
export declare const isMapping: (raw: unknown) => raw is Record<string, unknown>;
/** A value that `read` takes apart. It throws an Error for one mistake, or reports any number. */
export declare function shape<T>(describe: () => JsonSchema, read: (raw: unknown, report: Report) => T): Schema<T>;
export declare function parse<T>(schema: Schema<T>, raw: unknown): {
    value?: T;
    mistakes: Mistake[];
};
/** Parses a part and reports its mistakes. If there are any, what it returns is never used as a setting. */
export declare function part<T>(schema: Schema<T>, raw: unknown, report: Report, at?: string | number): T;
/** A mapping with known keys. A key with no value counts as left out. */
export declare function mapping<Shape extends z.ZodRawShape>(keys: Shape): Schema<z.output<z.ZodObject<Shape>>>;
/** A mapping whose keys are the user's own names. */
export declare function named<T>(value: Schema<T>): Schema<Record<string, T>>;
/** A list. One item may stand for a list of it. */
export declare function listOf<T>(item: Schema<T>): Schema<T[]>;
/** A short form, or a mapping. */
export declare function shortOrLong<A, B>(short: Schema<A>, long: Schema<B>): Schema<A | B>;
/** Checks or reshapes what `schema` gives, if that had no mistake. */
export declare function piped<A, B>(schema: Schema<A>, next: (value: A, report: Report) => B): Schema<B>;
export declare function pickWord<Word extends string>(raw: unknown, words: readonly Word[], noun: string): Word;
export type Typed<Kinds extends Record<string, z.ZodType>> = {
    [Type in keyof Kinds & string]: {
        type: Type;
    } & z.output<Kinds[Type]>;
}[keyof Kinds & string];
/** A mapping whose `type` says which other keys it has. */
export declare function typed<Kinds extends Record<string, Schema<object>>>(noun: string, kinds: Kinds): Schema<Typed<Kinds>>;
