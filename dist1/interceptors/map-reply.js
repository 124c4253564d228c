import { withResponseBody } from "../message/answer.js";
import { Body } from "../message/body.js";
import { QuorateError } from "../message/error.js";
import { madeResponse } from "../message/reply.js";
/** A protobuf reply keeps its type if the value fits it. Otherwise it goes on as JSON, for the policy to use. */
export function withValue(response, value) {
    const { format } = response.body;
    try {
        if (format)
            return withResponseBody(response, Body.of(value, format));
    }
    catch (error) {
        if (!(error instanceof QuorateError))
            throw error;
    }
    const takesJson = response.dialect === "http" && response.status !== 204;
    return withResponseBody(takesJson ? response : madeResponse(200, Body.empty, response.headers), Body.of(value));
}
export function mapReply(body) {
    return {
        inspects: "required",
        reply: (response, context) => withValue(response, body.evaluate(context.scope(undefined, response))),
    };
}
