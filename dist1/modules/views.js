import { Body } from "../message/body.js";
import { ERROR_STATUS, QuorateError } from "../message/error.js";
import { headerRecord } from "../message/headers.js";
import { isVoiced } from "../message/reply.js";
import { pathOf, queryOf } from "../message/request.js";
import { toData } from "./data.js";
// What users' code sees of the core's messages. Bytes are not enumerable, so a view can be part of an answer.
/** `code` replaces that of an unreadable body's error, where the caller is not to blame for it. */
function withMessage(fields, headers, body, code) {
    let data;
    const decode = () => {
        try {
            data ??= toData(body.value);
            return data;
        }
        catch (error) {
            if (!code || !(error instanceof QuorateError))
                throw error;
            throw new QuorateError(code, `a node's reply cannot be read: ${error.message}`);
        }
    };
    return Object.defineProperties(fields, {
        headers: { value: { ...headerRecord(headers) }, enumerable: true },
        body: { get: decode, enumerable: true },
        bytes: { value: body.bytes },
    });
}
export const nodeInfo = ({ id, address, zone, labels, weight }) => ({
    id,
    address,
    zone,
    labels: { ...labels },
    weight,
});
export function requestView({ method, target, headers, body }, params) {
    return withMessage({ method, path: pathOf(target), params: { ...params }, query: { ...queryOf(target) } }, headers, body);
}
export function replyView(node, reply, ifUnreadable) {
    const { outcome, response } = reply;
    const fields = {
        node: nodeInfo(node),
        outcome,
        status: response?.status,
        error: isVoiced(reply) ? undefined : reply.error,
    };
    const headers = response ? [...response.headers, ...response.trailers] : [];
    return withMessage(fields, headers, response?.body ?? Body.empty, ifUnreadable);
}
const answers = new WeakMap();
/** `passOn` gives what the caller gets if a hook returns this view. */
export function answerView(answer, passOn = () => answer) {
    const { response, outcome, node, votes = 0, size = 0 } = answer;
    const fields = { outcome, status: response.status, node, votes, size };
    const view = withMessage(fields, [...response.headers, ...response.trailers], response.body, "internal");
    answers.set(view, passOn);
    return view;
}
export const answerBehind = (view) => typeof view === "object" && view !== null ? answers.get(view)?.() : undefined;
export function fail(code, detail) {
    if (!Object.hasOwn(ERROR_STATUS, code))
        throw new TypeError(`"${code}" is not one of ${Object.keys(ERROR_STATUS).join(", ")}`);
    throw new QuorateError(code, String(detail));
}
