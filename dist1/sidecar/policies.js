import { quorumOf } from "../config/schema/policies.js";
import { modulePolicy } from "../modules/policy.js";
import { agree } from "../policies/agree.js";
import { collect } from "../policies/collect.js";
import { merge } from "../policies/merge.js";
import { newest } from "../policies/newest.js";
import { reduce } from "../policies/reduce.js";
import { threshold } from "../policies/threshold.js";
export function buildPolicy(choice, { settings, code }) {
    const policy = typeof choice === "string" ? settings.policies[choice] : choice;
    const name = typeof choice === "string" ? choice : choice.type;
    switch (policy.type) {
        case "first":
        case "majority":
        case "all":
        case "threshold":
            return threshold(name, quorumOf(policy));
        case "agree":
            return agree(name, policy);
        case "newest":
            return newest(name, policy);
        case "collect":
            return collect(name, policy);
        case "merge":
            return merge(name, policy);
        case "reduce":
            return reduce(name, policy);
        case "module":
            return modulePolicy(name, code.get(policy), policy.options ?? {});
    }
}
