export declare function codeOf(error: unknown): string | undefined;
/** Anything that was thrown, as a few plain words on one line. */
export declare function causeOf(error: unknown): string;
