import { randomUUID } from "node:crypto";
import { headerValue } from "./headers.js";
export const REQUEST_ID = "x-request-id";
/** Returns the id that the headers have, after adding one if they had none. */
export function ensureRequestId(headers) {
    const kept = headerValue(headers, REQUEST_ID);
    if (kept !== undefined)
        return kept;
    const made = randomUUID();
    headers.push(REQUEST_ID, made);
    return made;
}
