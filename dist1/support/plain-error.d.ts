/** A failure that its message explains in full, so a command prints it with no stack. */
export declare class PlainError extends Error {
    readonly name: string;
}
