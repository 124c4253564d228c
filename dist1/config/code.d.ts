import type { Mistake } from "./mistakes.js";
import type { Settings } from "./schema/file.js";
import type { ModuleSettings } from "./schema/policies.js";
import type { RouteSettings } from "./schema/routes.js";
/** What each module entry of a file exports: a policy's function, or an interceptor's object of hooks. */
export type Code = ReadonlyMap<ModuleSettings, unknown>;
export type Parts = Pick<Settings, "upstreams" | "policies" | "interceptors"> & {
    readonly routes: readonly (RouteSettings | undefined)[];
};
export declare function loadExport(settings: ModuleSettings, role: "policy" | "interceptor"): Promise<unknown>;
/** Loads every module that the file names. */
export declare function loadCode({ policies, interceptors, routes, }: Parts): Promise<{
    code: Code;
    mistakes: Mistake[];
}>;
