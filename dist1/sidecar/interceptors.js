import { basename } from "node:path";
import { allow } from "../interceptors/allow.js";
import { mapReply } from "../interceptors/map-reply.js";
import { mapRequest } from "../interceptors/map-request.js";
import { rateLimit } from "../interceptors/rate-limit.js";
import { skip } from "../interceptors/skip.js";
import { validate } from "../interceptors/validate.js";
import { moduleInterceptor } from "../modules/interceptor.js";
const LONGEST_RETRY_WAIT_MS = 5000;
export function buildInterceptor(name, settings, { code }, host, nestedCall) {
    switch (settings.type) {
        case "allow":
            return allow(settings.when);
        case "rateLimit":
            return rateLimit(settings.perSecond, settings.burst ?? Math.ceil(settings.perSecond), host.clock);
        case "skip":
            return skip(settings.when);
        case "mapRequest":
            return mapRequest(settings, host.readSecret);
        case "retry": {
            const { attempts, backoff, idempotent } = settings;
            return {
                retry: { attempts, idempotent, backoff: { firstMs: backoff, maxMs: Math.max(backoff, LONGEST_RETRY_WAIT_MS) } },
            };
        }
        case "validate":
            return validate(settings.expect);
        case "mapReply":
            return mapReply(settings.body);
        case "module": {
            const hooks = code.get(settings);
            return moduleInterceptor(name ?? basename(settings.path), hooks, settings.options ?? {}, {
                resources: host.resources,
                nestedCall,
            });
        }
    }
}
