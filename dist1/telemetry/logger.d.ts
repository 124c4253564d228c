import type { Logger } from "pino";
/** JSON lines on standard output, or readable ones on a terminal. */
export declare function createLogger(): Logger;
