import { type Expression, inspection } from "../message/scope.js";
import type { Interceptor } from "./interceptor.js";

export function skip(when: Expression): Interceptor {
  return {
    inspects: inspection(when),
    request: (request, context) => (when.test(context.scope(request)) ? undefined : request),
  };
}
