import type { Config } from "../config/load.js";
import { type PolicyChoice } from "../config/schema/policies.js";
import type { Policy } from "../policies/policy.js";
export declare function buildPolicy(choice: PolicyChoice, { settings, code }: Config): Policy;
