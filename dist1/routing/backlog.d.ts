import type { Order, Plan } from "../call/plan.js";
import { QuorateError } from "../message/error.js";
/** Refuses a call, before anything is sent, if only the backlogs of working nodes stand between it and its quorum. */
export declare function shed(plan: Plan, { configuration, policy }: Order): QuorateError | undefined;
