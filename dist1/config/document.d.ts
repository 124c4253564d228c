import type { KeyPath, Mistake, Place } from "./mistakes.js";
export type Environment = Readonly<Record<string, string | undefined>>;
export interface ReadDocument {
    readonly data: unknown;
    /** If it is not valid YAML, `data` means nothing. */
    readonly broken: boolean;
    readonly mistakes: readonly Mistake[];
    locate(path: KeyPath, atKey?: boolean): Place;
}
/** Parses YAML or JSON. Variables are replaced afterwards, inside values, and only if `environment` is given. */
export declare function readDocument(text: string, environment?: Environment): ReadDocument;
