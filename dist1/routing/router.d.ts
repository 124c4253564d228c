import { type PathPattern } from "../message/pattern.js";
import type { Params } from "../message/scope.js";
export interface Matcher {
    /** Undefined matches any. */
    readonly methods: readonly string[] | undefined;
    readonly path: PathPattern;
}
/** Finds the first route that matches, in time that does not grow with their number. */
export declare class Router<T> {
    #private;
    /** Whether any route is chosen by its path. */
    readonly readsPaths: boolean;
    constructor(routes: readonly (Matcher & {
        readonly route: T;
    })[]);
    match(method: string, path: string): {
        route: T;
        params: Params | undefined;
    } | undefined;
}
