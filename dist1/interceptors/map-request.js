import { inspection } from "../message/scope.js";
import { createStamp, expressionsIn } from "./metadata.js";
import { evaluateTarget, withValueBody } from "./rewrite.js";
/** Gives each node its own request. Every expression sees the request as it was before this interceptor. */
export function mapRequest({ path, body, metadata }, readSecret) {
    const stamp = createStamp(metadata, readSecret);
    return {
        inspects: body ? "required" : inspection(path, ...expressionsIn(metadata)),
        stamps: Object.keys(metadata).length > 0,
        request(request, context) {
            const scope = context.scope(request);
            let mapped = path ? { ...request, target: evaluateTarget(path, scope, request) } : request;
            if (body)
                mapped = withValueBody(mapped, body.evaluate(scope), context);
            return stamp(mapped, context, request);
        },
    };
}
