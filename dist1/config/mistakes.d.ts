import type { z } from "zod";
import { PlainError } from "../support/plain-error.js";
export type KeyPath = readonly (string | number)[];
export interface Place {
    readonly line: number;
    readonly column: number;
}
export interface Mistake {
    readonly path: KeyPath;
    readonly message: string;
    /** The key itself is wrong, not its value. */
    readonly atKey?: boolean;
    /** Known at once for a syntax error, and otherwise found from `path`. */
    readonly place?: Place;
}
/** Every mistake in a config, one on each line of the message. */
export declare class ConfigError extends PlainError {
    readonly name = "ConfigError";
}
export declare function formatPath(path: KeyPath): string;
export declare function formatMistake({ path, message, place }: Mistake, file?: string): string;
export declare function mistakesOf(issues: readonly z.core.$ZodIssue[]): Mistake[];
