import { type Clock, type Stop } from "./clock.js";
/** Reads a whole file, and stops at `maxBytes` even if it is a pipe or keeps growing. */
export declare function readBounded(path: string, maxBytes: number): Buffer;
/** Differs after any change to the file that `path` leads to. */
export declare function stampOf(path: string): string;
/**
 * Calls `onChange` after the files change. It polls, because change events miss the symlink swaps of
 * Kubernetes volumes, and waits for one quiet poll so that a half-written file is not read.
 * Start it before the first read, or pass the stamps taken then.
 */
export declare function watchFiles(paths: readonly string[], clock: Clock, onChange: () => void, stamps?: readonly string[]): Stop;
