import type { Leg } from "../call/leg.js";
import type { Plan } from "../call/plan.js";
import type { Metadata, Node } from "../cluster/node.js";
import type { Interceptor } from "../interceptors/interceptor.js";
import { createStamp, type ReadSecret, type Stamp } from "../interceptors/metadata.js";
import { failed } from "../message/reply.js";
import type { Request } from "../message/request.js";
import type { Expression } from "../message/scope.js";
import type { Target } from "./target.js";

type Step<T, Out> = (value: T, leg: Leg) => Out | Promise<Out>;

/** Runs steps in turn until one gives nothing. It stays synchronous for as long as they do. */
function chain<T, Out extends T | undefined>(steps: readonly Step<T, Out>[]): Step<T, Out> | undefined {
  const [first, ...rest] = steps;
  const next = rest.length > 0 && chain(rest);
  if (!first || !next) return first;
  const proceed = (value: Out, leg: Leg): Out | Promise<Out> => (value === undefined ? value : next(value, leg));
  return (value, leg) => {
    const result = first(value, leg);
    return result instanceof Promise ? result.then((resolved) => proceed(resolved, leg)) : proceed(result, leg);
  };
}

/** Adds each node's metadata: the upstream's, then the route's, then the node's own. */
export function metadataStep(
  target: Target,
  ofRoute: Metadata,
  readSecret: ReadSecret,
): (request: Request, leg: Leg) => Request {
  const stamps = new WeakMap<Node, Stamp>();
  return (request, leg) => {
    const { node } = leg;
    let stamp = stamps.get(node);
    if (!stamp) {
      stamp = createStamp({ ...node.inherited, ...target.metadata, ...ofRoute, ...node.metadata }, readSecret);
      stamps.set(node, stamp);
    }
    return stamp(request, leg);
  };
}

function successStep(success: Expression): Plan["reclassify"] {
  return (response, usual, leg) => {
    try {
      if (success.test(leg.scope(undefined, response))) return { outcome: "ok", response };
    } catch (error) {
      // An error's body seldom has the fields that `success` reads, and its status says enough.
      if (usual.outcome === "ok") throw error;
    }
    return usual.outcome === "ok" ? failed(`the reply does not satisfy \`${success.source}\``, true, response) : usual;
  };
}

/** The part of a plan that runs for each node. */
export function nodeHooks(
  stamp: Step<Request, Request>,
  interceptors: readonly Interceptor[],
  success: Expression | undefined,
): Pick<Plan, "shape" | "reclassify" | "review" | "retry"> {
  return {
    shape: chain<Request, Request | undefined>([stamp, ...interceptors.flatMap(({ request }) => request ?? [])]),
    reclassify: success && successStep(success),
    review: chain(interceptors.flatMap(({ reply }) => reply ?? [])),
    retry: interceptors.findLast(({ retry }) => retry)?.retry,
  };
}
