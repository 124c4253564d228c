import { QuorateError } from "../message/error.js";
import { inspection } from "../message/scope.js";
export function validate(expect) {
    return {
        inspects: inspection(expect),
        reply(response, context) {
            if (expect.test(context.scope(undefined, response)))
                return response;
            throw new QuorateError("bad_request", `the reply does not satisfy \`${expect.source}\``);
        },
    };
}
