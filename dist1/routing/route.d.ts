import type { Lanes } from "../call/lanes.js";
import type { Mode, Plan } from "../call/plan.js";
import type { Resources } from "../call/resources.js";
import type { Metadata } from "../cluster/node.js";
import { type Selection, type Selector } from "../cluster/selection.js";
import type { Interceptor } from "../interceptors/interceptor.js";
import { type ReadSecret } from "../interceptors/metadata.js";
import type { SchemaNeed } from "../message/bridge.js";
import type { Ignored } from "../message/json.js";
import { type Expression } from "../message/scope.js";
import type { Policy } from "../policies/policy.js";
import type { RouteObserver, Tracer } from "./observer.js";
import type { Target } from "./target.js";
export declare const DEFAULT_TIMEOUT_MS = 10000;
export interface RepairOptions {
    readonly method: string;
    readonly path?: Expression;
    readonly body?: Expression;
    readonly wait: boolean;
}
export interface MirrorOptions {
    readonly route: Route;
    /** From 0 to 1. */
    readonly share: number;
    /** Paths that may differ, or undefined to compare nothing. */
    readonly ignore: Ignored | undefined;
}
export interface RouteOptions {
    readonly name: string;
    readonly target: Target;
    readonly policy: Policy;
    readonly observer: RouteObserver;
    readonly timeoutMs: number;
    /** By lower-case name. */
    readonly allowPolicies?: ReadonlyMap<string, Policy>;
    readonly interceptors?: readonly Interceptor[];
    readonly metadata?: Metadata;
    readonly lingerMs?: number;
    readonly readOnly?: boolean;
    readonly success?: Expression;
    readonly select?: Selection;
    /** Present for `send: minimal`. With no delay, it follows the route's p95. */
    readonly minimal?: {
        readonly hedgeMs?: number;
    };
    /** Default: what the schema says of the method, or else unary. */
    readonly mode?: Mode;
    readonly confirm?: boolean;
    readonly lanes?: Lanes;
    readonly repair?: RepairOptions;
    readonly mirrors?: readonly MirrorOptions[];
    /** The nodes' protocol can mark a method as one-way, which only a schema shows. */
    readonly modeFromSchema?: boolean;
}
/** What all routes of a process share. */
export interface Services {
    readonly resources: Resources;
    readonly readSecret: ReadSecret;
    readonly tracer?: Tracer;
}
/** A route's settings, with everything that does not depend on a call worked out once. */
export declare class Route {
    #private;
    readonly options: RouteOptions;
    readonly services: Services;
    readonly plan: Plan;
    readonly select: Selector;
    readonly callHooks: readonly NonNullable<Interceptor["call"]>[];
    /** A hook may take time that the fan-out's own timer does not cover. */
    readonly waits: boolean;
    readonly addsMetadata: boolean;
    readonly readsRequestBody: boolean;
    /** Calls owed to each mirror, as a fraction of one. */
    readonly mirrorCredit: number[];
    constructor(options: RouteOptions, services: Services);
    schemaNeed({ inspects }: {
        readonly inspects?: SchemaNeed;
    }): SchemaNeed;
}
