import type { Upstreams } from "./lineage.js";
import type { Mistake } from "./mistakes.js";
import { type PolicySettings } from "./schema/policies.js";
import type { RouteSettings } from "./schema/routes.js";
export declare const routeName: ({ name }: RouteSettings, index: number) => string;
/** Mistakes that take more than one key to see. A route or policy that is itself wrong is absent. */
export declare function checkRoutes(routes: readonly (RouteSettings | undefined)[], upstreams: Upstreams, policies: Readonly<Record<string, PolicySettings>>): Mistake[];
