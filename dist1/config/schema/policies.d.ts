import { z } from "zod";
import type { ListShape } from "../../policies/merge.js";
import type { Quorum } from "../../policies/quorum.js";
import { type ReducedField } from "../../policies/reduce.js";
import { type Context } from "./context.js";
import { type Schema } from "./shapes.js";
export declare const moduleKeys: (context: Context) => Schema<{
    path: string;
    export: string;
    options?: unknown;
}>;
export type ModuleSettings = z.output<ReturnType<typeof moduleKeys>>;
declare const inlinePolicy: (context: Context) => Schema<import("./shapes.js").Typed<{
    first: Schema<Record<string, never>>;
    majority: Schema<Record<string, never>>;
    all: Schema<Record<string, never>>;
    threshold: Schema<{
        quorum: Quorum;
    }>;
    agree: Schema<{
        quorum: Quorum;
        ignore: string[][];
        by?: import("../../message/scope.js").Expression | undefined;
    }>;
    newest: Schema<{
        by: import("../../message/scope.js").Expression;
        quorum: Quorum;
        wait: "all" | "quorum";
        missing: "oldest" | "rejected";
    }>;
    collect: Schema<{
        quorum: Quorum;
        wait: "all" | "quorum";
    }>;
    merge: Schema<{
        quorum: Quorum;
        wait: "all" | "quorum";
        lists: ListShape[];
    }>;
    reduce: Schema<{
        fields: ReducedField[];
        quorum: Quorum;
        wait: "all" | "quorum";
    }>;
    module: Schema<{
        path: string;
        export: string;
        options?: unknown;
    }>;
}>>;
export type PolicySettings = z.output<ReturnType<typeof inlinePolicy>>;
/** The name of an entry in `policies`, or a policy itself. */
export type PolicyChoice = string | PolicySettings;
export declare function policyChoice(context: Context): Schema<PolicyChoice>;
export declare function namedPolicy(context: Context): Schema<PolicySettings>;
export declare function quorumOf(policy: PolicySettings): Quorum;
export {};
