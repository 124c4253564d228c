import { withValue } from "../interceptors/map-reply.js";
import { Body } from "../message/body.js";
import { asQuorateError, QuorateError } from "../message/error.js";
import { headerValue, toHeaderList } from "../message/headers.js";
import { madeResponse } from "../message/reply.js";
import { fromData } from "./data.js";
import { handled } from "./replies.js";
import { changed } from "./requests.js";
import { answerBehind, answerView, fail, nodeInfo, replyView, requestView } from "./views.js";
function madeAnswer(origin, status, data, given = {}) {
    if (!Number.isInteger(status) || status < 200 || status > 599)
        throw new TypeError(`${status} is not an HTTP status`);
    const headers = toHeaderList(given);
    let body = Body.empty;
    if (data instanceof Uint8Array)
        body = Body.raw(Buffer.from(data));
    else if (data !== undefined)
        body = Body.of(fromData(data, origin));
    const response = madeResponse(status, body, headers);
    const typed = headerValue(headers, "content-type") === undefined ? response : { ...response, headers };
    return { response: typed, outcome: status < 400 ? "ok" : "rejected" };
}
/** Runs a user's hooks as an interceptor. */
export function moduleInterceptor(name, hooks, options, host) {
    const origin = `the interceptor "${name}"`;
    const runCall = async (request, context, next) => {
        const { params, size = 0 } = context.scope(request);
        const proceed = (changes = {}) => new Promise((resolve, reject) => {
            const sent = changed(request, changes, context, host.resources.limits, origin);
            next(sent, (result) => (result instanceof QuorateError ? reject(result) : resolve(answerView(result))));
        });
        const view = {
            request: requestView(request, params),
            options,
            size,
            fail,
            call: (upstream, outgoing, callOptions = {}) => handled(host.nestedCall({ request, context }, upstream, outgoing, callOptions)),
            respond: (status, body, headers) => answerView(madeAnswer(origin, status, body, headers)),
        };
        const returned = await hooks.call?.(view, (changes) => handled(proceed(changes)));
        if (returned === undefined)
            throw new QuorateError("internal", `${origin} gave no answer; to go on, return next()`);
        return answerBehind(returned) ?? madeAnswer(origin, 200, returned);
    };
    const nodeView = (context, sent) => {
        const { request, params, size = 0, index = 0 } = context.scope(sent);
        return {
            request: requestView(request, params),
            options,
            size,
            fail,
            node: { ...nodeInfo(context.node), index },
        };
    };
    const blamed = (work) => work().catch((error) => Promise.reject(asQuorateError(error, origin)));
    return {
        inspects: "wanted",
        waits: hooks.call !== undefined,
        stamps: true,
        call: hooks.call &&
            ((request, context, next, done) => void blamed(() => runCall(request, context, next)).then(done, done)),
        request: hooks.request &&
            ((request, context) => blamed(async () => {
                const changes = await hooks.request?.(nodeView(context, request));
                return changes === "skip"
                    ? undefined
                    : changed(request, changes ?? {}, context, host.resources.limits, origin);
            })),
        reply: hooks.reply &&
            ((response, context) => blamed(async () => {
                const result = await hooks.reply?.(replyView(context.node, { outcome: "ok", response }), nodeView(context));
                return result === undefined ? response : withValue(response, fromData(result?.body, origin));
            })),
    };
}
