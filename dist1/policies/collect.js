import { Body, bodyFields } from "../message/body.js";
import { SingleCampTally } from "./single-camp.js";
/** Answers with a report of what every node said. */
export function collect(name, { quorum, wait }) {
    return { name, quorum, inspects: "wanted", start: (question) => new CollectTally(question, wait) };
}
class CollectTally extends SingleCampTally {
    #bodies = [];
    admit(index, { response }) {
        if (response)
            this.#bodies[index] = bodyFields(response.body);
    }
    answer(camp) {
        const nodes = this.question.report().map((report, index) => {
            const fields = Object.entries(report).filter(([, value]) => value !== undefined);
            return { ...Object.fromEntries(fields), ...this.#bodies[index] };
        });
        const complete = camp.votes.weight === this.question.configuration.votes;
        return this.computed(Body.of({ complete, nodes }), camp);
    }
}
