/** Decodes a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export declare function decodeText(bytes: Uint8Array): string;
/** Orders `n2` before `n10`, the same in every locale. */
export declare function compareNaturally(a: string, b: string): number;
export declare function compare<T extends string | number | bigint>(a: T, b: T): number;
/** The end of a message about an unknown word: the nearest known one, or else all of them. */
export declare function suggest(word: string, known: readonly string[]): string;
export declare const plural: (count: number, noun: string) => string;
