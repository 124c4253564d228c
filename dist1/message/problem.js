import { STATUS_CODES } from "node:http";
import { ERROR_STATUS } from "./error.js";
export function problemOf({ code, message, report }) {
    const status = ERROR_STATUS[code].http;
    return { title: STATUS_CODES[status], status, code, detail: message, ...report };
}
/** The headers or metadata that go with an error in any protocol. */
export function errorHeaders({ code, retryAfterMs = 1000 }) {
    const headers = ["quorate-error", code];
    if (code === "overloaded")
        headers.push("retry-after", String(Math.max(1, Math.ceil(retryAfterMs / 1000))));
    return headers;
}
