import { QuorateError } from "../message/error.js";
import type { Clock } from "../support/clock.js";
import type { Log } from "../support/log.js";
import type { ListenerSettings } from "./listener.js";
/** Says why a caller that sent this `quorate-token` is refused, if it is. */
export type TokenCheck = (given: string | undefined) => QuorateError | undefined;
export declare function createTokenCheck({ token }: ListenerSettings, clock: Clock, log: Log): TokenCheck;
