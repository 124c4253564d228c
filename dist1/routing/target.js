import { asQuorateError, QuorateError } from "../message/error.js";
/** Puts a result in a caller's dialect. */
export function render(result, translation, caller) {
    if (!translation || result instanceof QuorateError)
        return result;
    try {
        return translation.answer(result, caller);
    }
    catch (error) {
        return asQuorateError(error, "translating the answer");
    }
}
