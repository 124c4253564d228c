import { inspection } from "../message/scope.js";
export function skip(when) {
    return {
        inspects: inspection(when),
        request: (request, context) => (when.test(context.scope(request)) ? undefined : request),
    };
}
