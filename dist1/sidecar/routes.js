import { Lanes } from "../call/lanes.js";
import { routeName } from "../config/check-routes.js";
import { lineageOf, protocolsOf } from "../config/lineage.js";
import { unobserved } from "../routing/observer.js";
import { DEFAULT_TIMEOUT_MS, Route } from "../routing/route.js";
import { RouteMetrics } from "../telemetry/route-metrics.js";
import { observeRoute } from "../telemetry/route-observer.js";
import { DirectCalls } from "./direct-calls.js";
import { buildInterceptor } from "./interceptors.js";
import { buildPolicy } from "./policies.js";
/** Picking by key, latency or chance with no `count` passes the checks only for `first`, where it means one node. */
function selectionOf(select) {
    return typeof select === "object" && select.by && select.by !== "id"
        ? { ...select, count: select.count ?? 1 }
        : select;
}
/** A copy gets the route's policy and what it does for each node, and nothing that runs once for a call. */
function mirrorOf(main, { share, compare }, target, host) {
    const { name, policy, timeoutMs, metadata, readOnly, lingerMs, success, mode, lanes } = main;
    const interceptors = main.interceptors?.map((each) => ({ ...each, call: undefined, waits: false }));
    const shared = { name, policy, timeoutMs, metadata, readOnly, lingerMs, success, mode, interceptors };
    const route = new Route({ ...shared, target, observer: unobserved, lanes: lanes && new Lanes() }, host);
    return { route, share, ignore: typeof compare === "object" ? compare.ignore : compare ? [] : undefined };
}
/** Builds a config's routes. One that keeps its name across a reload keeps its metrics and its order of calls. */
export function buildRoutes(config, upstreams, host, calls, before) {
    const { settings } = config;
    const nestedCall = new DirectCalls(config, host).nestedIn(upstreams);
    const build = (entry, name) => buildInterceptor(name, entry, config, host, nestedCall);
    // A named interceptor is one object, so routes that name one rate limit share it.
    const named = new Map(Object.entries(settings.interceptors).map(([name, entry]) => [name, build(entry, name)]));
    const targetOf = (name) => upstreams.get(name);
    const entries = settings.routes.map((given, index) => {
        const name = routeName(given, index);
        const old = before?.get(name);
        const metrics = old?.metrics ?? new RouteMetrics();
        const { metadata, readOnly, success, mode, confirm, repair } = given;
        const allowed = given.allowPolicies.map((choice) => buildPolicy(choice, config));
        const options = {
            name,
            target: targetOf(given.upstream),
            policy: buildPolicy(given.policy, config),
            allowPolicies: new Map(allowed.map((policy) => [policy.name.toLowerCase(), policy])),
            interceptors: given.interceptors.map((entry) => typeof entry === "string" ? named.get(entry) : build(entry)),
            observer: observeRoute({
                route: name,
                metrics,
                calls,
                log: host.log,
                clock: host.clock,
                accessLog: settings.log.access,
            }),
            timeoutMs: given.timeout ?? DEFAULT_TIMEOUT_MS,
            lingerMs: given.linger,
            select: selectionOf(given.select),
            minimal: given.send === "minimal" ? { hedgeMs: given.hedge === "p95" ? undefined : given.hedge } : undefined,
            lanes: given.ordered ? (old?.route.options.lanes ?? new Lanes()) : undefined,
            modeFromSchema: protocolsOf(lineageOf(given.upstream, settings.upstreams) ?? []).some((each) => each.startsWith("gorums")),
            ...{ metadata, readOnly, success, mode, confirm, repair },
        };
        const mirrors = given.mirror.map((mirror) => mirrorOf(options, mirror, targetOf(mirror.upstream), host));
        metrics.expect(mode === "multicast" ? mode : options.policy.name);
        const route = new Route(mirrors.length > 0 ? { ...options, mirrors } : options, host);
        return [name, { route, metrics, methods: given.match.method, path: given.match.path }];
    });
    return new Map(entries);
}
