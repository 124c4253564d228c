import { QuorateError } from "../../message/error.js";
import { type HeaderList } from "../../message/headers.js";
/**
 * A page whose name has been pointed at 127.0.0.1 is its own origin, and only `Host` gives it away. A browser
 * always names the port that it connects to, so an app may still send a `Host` of its own with another or none.
 */
export declare function rebindingFault(host: string | undefined, port: number): QuorateError | undefined;
/** Browsers mark what a page sends with these headers, and a page cannot remove them. */
export declare function crossSiteFault(headers: HeaderList): QuorateError | undefined;
