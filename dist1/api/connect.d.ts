import type { Configuration, ConnectOptions } from "./types.js";
/** Builds a Configuration, to make quorum calls without the sidecar. Rejects with every mistake in `options`. */
export declare function connect(options: ConnectOptions): Promise<Configuration>;
