import { SingleCampTally } from "./single-camp.js";
/** Answers with one of the first `ok` replies to form a quorum. Also `first`, `majority` and `all`. */
export function threshold(name, quorum) {
    return { name, quorum, start: (question) => new SingleCampTally(question, "quorum") };
}
