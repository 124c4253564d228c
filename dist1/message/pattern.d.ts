/** A route's path: literal segments, `:name` for any one segment, and a last `*` for the rest. */
export interface PathPattern {
    readonly segments: readonly (string | {
        readonly param: string;
    })[];
    readonly rest: boolean;
}
export declare function decodeSegment(segment: string): string;
/** Throws an Error that says what is wrong. */
export declare function parsePattern(path: string): PathPattern;
