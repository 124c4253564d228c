import type { Expression } from "../message/scope.js";
declare const VARIABLE_TYPES: {
    request: string;
    node: string;
    reply: string;
    size: string;
    item: string;
    body: string;
};
export type Variable = keyof typeof VARIABLE_TYPES;
/** Compiles and type-checks CEL. Throws an Error that says what is wrong with it. */
export declare function compile(source: string, variables: readonly Variable[], gives?: "bool" | "string"): Expression;
export {};
