/** A counter, and an id that orders writes with the same counter. */
export type Version = readonly [counter: number, id: string];
export interface Write {
    /** JSON, as the writer spelled it. */
    readonly value: string;
    readonly version: Version | undefined;
}
export declare class Refusal extends Error {
    readonly statusCode: number;
    constructor(statusCode: number, message: string);
}
export declare const isAbove: (a: Version, b: Version) => boolean;
/** Reads a PUT's body. Throws a Refusal that says what is wrong with it. */
export declare function parseWrite(bytes: Uint8Array | undefined): Write;
