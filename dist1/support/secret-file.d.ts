import type { Clock } from "./clock.js";
import type { Log } from "./log.js";
/** Throws an Error that names the file. */
export declare function readSecret(path: string): string;
/**
 * A file's trimmed text, following rotation. It is read again when used and no longer fresh, so there is nothing
 * to stop. While the file is unreadable, as in the middle of a swap, the last value stands.
 */
export declare function followSecret(path: string, clock: Clock, log: Log): () => string;
