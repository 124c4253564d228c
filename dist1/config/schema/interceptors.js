import { metadata } from "./nodes.js";
import { moduleKeys } from "./policies.js";
import { delay, expression, flag, PER_CALL, PER_NODE, PER_REPLY, positive, whole } from "./scalars.js";
import { mapping, typed } from "./shapes.js";
export const interceptor = (context) => typed("interceptor", {
    allow: mapping({ when: expression(PER_CALL, "bool") }),
    rateLimit: mapping({ perSecond: positive, burst: whole(1).optional() }),
    skip: mapping({ when: expression(PER_NODE, "bool") }),
    mapRequest: mapping({
        path: expression(PER_NODE, "string").optional(),
        body: expression(PER_NODE).optional(),
        metadata: metadata(context).default({}),
    }),
    retry: mapping({ attempts: whole(1, 100).default(3), backoff: delay.default(50), idempotent: flag.default(false) }),
    validate: mapping({ expect: expression(PER_REPLY, "bool") }),
    mapReply: mapping({ body: expression(PER_REPLY) }),
    module: moduleKeys(context),
});
