import type { Policy, Wait } from "./policy.js";
import type { Quorum } from "./quorum.js";
/** Answers with a report of what every node said. */
export declare function collect(name: string, { quorum, wait }: {
    readonly quorum: Quorum;
    readonly wait: Wait;
}): Policy;
