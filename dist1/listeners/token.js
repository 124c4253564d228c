import { createHash, timingSafeEqual } from "node:crypto";
import { QuorateError } from "../message/error.js";
import { followSecret } from "../support/secret-file.js";
/** Digests have one length, so the comparison gives away neither content nor length. */
const digest = (text, encoding) => createHash("sha256").update(text, encoding).digest();
export function createTokenCheck({ token }, clock, log) {
    if (token === undefined)
        return () => undefined;
    const expected = typeof token === "string" ? () => token : followSecret(token.file, clock, log);
    return (given) => {
        if (given === undefined)
            return new QuorateError("unauthenticated", "this listener needs the quorate-token header");
        if (timingSafeEqual(digest(given, "latin1"), digest(expected(), "utf8")))
            return undefined;
        return new QuorateError("unauthenticated", "the quorate-token header is wrong");
    };
}
