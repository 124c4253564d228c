import type { Answer } from "../message/answer.js";
import { madeResponse } from "../message/reply.js";
import type { Policy } from "./policy.js";

export const ACCEPTED: Answer = { response: madeResponse(202), outcome: "ok", oneWay: true };

/** The rule of a multicast, where a node counts as `ok` once its request is on its way. It hears every node out. */
export const multicast: Policy = {
  name: "multicast",
  quorum: "all",
  start({ configuration: { nodes, votes } }) {
    let waiting = nodes.length;
    let reached = 0;
    return {
      cast(index, { outcome }) {
        if (outcome === "ok") reached += nodes[index]?.weight ?? 0;
        if (--waiting > 0) return undefined;
        return reached === votes ? { ...ACCEPTED, votes, size: votes } : "no_quorum";
      },
      expire: () => "no_quorum",
      best: () => undefined,
      couldSucceedWith: () => false,
    };
  },
};
