import type { CallAnswer } from "../modules/types.js";
import type { DirectCall } from "../sidecar/direct-calls.js";
/** A correctable call as an async iterable. Only the latest unread level is kept, and leaving the loop hangs up. */
export declare function levelsOf(start: (onLevel: (level: CallAnswer) => void) => DirectCall): AsyncGenerator<CallAnswer>;
