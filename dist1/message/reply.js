import { Body } from "./body.js";
import { NO_HEADERS } from "./headers.js";
export const isVoiced = (reply) => reply.outcome === "ok" || reply.outcome === "rejected";
export const failed = (error, sent, response) => ({
    outcome: "failed",
    error,
    sent,
    response,
});
export const SKIPPED = { outcome: "skipped", sent: false };
export const GRPC_CODES = [
    "OK",
    "CANCELLED",
    "UNKNOWN",
    "INVALID_ARGUMENT",
    "DEADLINE_EXCEEDED",
    "NOT_FOUND",
    "ALREADY_EXISTS",
    "PERMISSION_DENIED",
    "RESOURCE_EXHAUSTED",
    "FAILED_PRECONDITION",
    "ABORTED",
    "OUT_OF_RANGE",
    "UNIMPLEMENTED",
    "INTERNAL",
    "UNAVAILABLE",
    "DATA_LOSS",
    "UNAUTHENTICATED",
];
const GRPC_REJECTIONS = new Set([3, 5, 6, 7, 9, 10, 11, 16]);
function outcomeOf({ dialect, status }, readOnly) {
    if (dialect === "grpc")
        return status === 0 ? "ok" : GRPC_REJECTIONS.has(status) ? "rejected" : "failed";
    if (status < 300)
        return status >= 200 ? "ok" : "failed";
    if (status < 400)
        return readOnly || status === 303 ? "ok" : "rejected";
    return status < 500 && status !== 408 && status !== 429 ? "rejected" : "failed";
}
export const describeStatus = ({ dialect, status }) => `status ${(dialect === "grpc" && GRPC_CODES[status]) || status}`;
export function classify(response, readOnly) {
    const outcome = outcomeOf(response, readOnly);
    return outcome === "ok" || outcome === "rejected"
        ? { outcome, response }
        : failed(describeStatus(response), true, response);
}
export const isMissing = ({ dialect, status }) => status === (dialect === "grpc" ? 5 : 404);
/** Whether the status says that the node itself is in trouble, whatever it was asked. */
export const isUnavailable = ({ dialect, status }) => dialect === "grpc" ? status === 14 : status >= 502 && status <= 504;
/** A response that the sidecar made itself. Listeners and bridges put it in the caller's dialect. */
export function madeResponse(status, body = Body.empty, headers = NO_HEADERS) {
    const typed = body.type === undefined ? headers : [...headers, "content-type", body.type];
    return { dialect: "http", status, headers: typed, trailers: NO_HEADERS, body };
}
