var _a;
import { asQuorateError, QuorateError } from "../message/error.js";
import { climbs } from "../message/request.js";
import { ACCEPTED, multicast } from "../policies/multicast.js";
import { formatDuration } from "../support/units.js";
import { shed } from "./backlog.js";
import { withReadableCodings } from "./codings.js";
import { Comparison } from "./comparison.js";
import { FanOut } from "./fan-out.js";
import { render } from "./target.js";
/** Lets a fan-out's own time-out, which has the nodes' report, come first. */
const HOOK_GRACE_MS = 50;
const isSafe = (method) => method === "GET" || method === "HEAD" || method === "OPTIONS";
/** One request's way along its route: translation, call interceptors, selection, the fan-out and back. */
export class Invocation {
    deadline;
    trace;
    translation;
    correctable = false;
    #route;
    #ask;
    #events;
    #startedAt;
    #ended = false;
    #hungUp = false;
    #stopTimer;
    #fanOut;
    #comparisons;
    constructor(route, ask, events) {
        const { name, target } = route.options;
        this.#route = route;
        this.#ask = ask;
        this.#events = events;
        this.#startedAt = ask.arrivedAt ?? route.services.resources.clock.now();
        this.deadline = this.#startedAt + ask.timeoutMs;
        this.trace = route.services.tracer?.start({ route: name, policy: ask.policy.name, upstream: target.upstream.name, request: ask.request }, ask.parent);
    }
    start() {
        const { options, services } = this.#route;
        const { bridge, upstream } = options.target;
        const { request, policy, background } = this.#ask;
        options.observer.onStart();
        if (!background)
            services.resources.beginWork();
        if (!bridge) {
            if (request.dialect === "http")
                this.#proceed(request);
            else
                this.#end(new QuorateError("bad_request", `a gRPC call needs a \`schema\` on the HTTP upstream "${upstream.name}"`));
            return this;
        }
        bridge.translate(request, this.#route.schemaNeed(policy), (result) => {
            this.#stopTimer?.();
            if (result instanceof QuorateError)
                return this.#end(result);
            this.translation = result;
            if (!this.#ended)
                this.#proceed(result.request);
        });
        if (!this.translation && !this.#ended)
            this.#limitTime(0, "the upstream's `schema` did not come");
        return this;
    }
    hangUp() {
        this.#hungUp = true;
        if (!this.#ended && this.#fanOut?.call.abandon())
            this.#end(undefined);
    }
    scope(request) {
        return { request, params: this.#ask.params, size: this.#route.options.target.upstream.configuration.size };
    }
    formats(target) {
        return this.translation?.formats(target);
    }
    #limitTime(graceMs, what) {
        const { clock } = this.#route.services.resources;
        this.#stopTimer = clock.after(this.deadline + graceMs - clock.now(), () => this.#end(new QuorateError("timeout", `${what} within ${formatDuration(this.#ask.timeoutMs)}`)));
    }
    #proceed(request) {
        if (this.#route.waits)
            this.#limitTime(HOOK_GRACE_MS, "a module did not finish");
        this.#runHooks(0, request, (result) => this.#end(result));
    }
    #runHooks(position, request, done) {
        const hook = this.#route.callHooks[position];
        try {
            if (this.#ended)
                done(new QuorateError("timeout", "the call is over"));
            else if (hook)
                hook(request, this, (next, then) => this.#runHooks(position + 1, next, then), done);
            else
                this.#callNodes(request, done);
        }
        catch (error) {
            done(asQuorateError(error, "an interceptor"));
        }
    }
    #callNodes(request, done) {
        const route = this.#route;
        const configuration = route.select(route.options.target.upstream, this.scope(request));
        this.#guard(request, configuration);
        const order = this.#orderFor(request, configuration);
        const refusal = shed(route.plan, order);
        if (refusal)
            return void done(refusal);
        const unconfirmed = order.mode === "multicast" && route.options.confirm === false;
        this.correctable = order.mode === "correctable";
        if (this.correctable)
            this.#events.onStream?.();
        const onLevel = this.correctable ? (answer) => this.#level(answer) : undefined;
        const startCopies = route.options.mirrors && !this.#comparisons ? this.#prepareMirrors(request) : undefined;
        this.#fanOut = new FanOut(route, order, unconfirmed ? () => { } : done, onLevel);
        this.#fanOut.start();
        if (unconfirmed)
            done(ACCEPTED);
        startCopies?.();
        if (this.#hungUp)
            this.hangUp();
    }
    #guard({ method, target, body }, { nodes }) {
        if (climbs(target) && nodes.some(({ hasBasePath }) => hasBasePath)) {
            throw new QuorateError("bad_request", "a path with a .. segment could leave the nodes' base path");
        }
        if (method === "TRACE" && this.#route.addsMetadata) {
            throw new QuorateError("forbidden", "TRACE would show the caller the metadata that the sidecar adds");
        }
        // A body that inflates past the limit is the request's fault, and not each node's in turn.
        if (body.encoding && this.#route.readsRequestBody)
            void body.plain;
    }
    #orderFor(request, configuration) {
        const { options } = this.#route;
        const { params, policy, timeoutMs, hurried, background } = this.#ask;
        const { translation, deadline, trace } = this;
        const mode = options.mode ?? (translation?.oneWay ? "multicast" : translation?.streams ? "correctable" : "unary");
        if (translation?.unicast && options.mode === undefined && configuration.size > 1) {
            throw new QuorateError("bad_request", "a unicast method needs a route that selects one node, as `select: { count: 1 }` does");
        }
        const markedSafe = translation?.readOnly && request.target === translation.request.target;
        const opensReplies = mode === "correctable" || this.#route.schemaNeed(policy) !== "none";
        return {
            configuration,
            policy: mode === "multicast" ? multicast : policy,
            request: opensReplies ? withReadableCodings(request) : request,
            params,
            mode,
            readOnly: options.readOnly ?? (markedSafe || isSafe(request.method)),
            timeoutMs,
            deadline,
            streams: mode === "correctable" && (translation?.formats(request.target) ? translation.streams : true),
            hurried,
            background,
            schema: translation,
            trace,
        };
    }
    /** The copies start after the call itself, but must be known before it can end. */
    #prepareMirrors(request) {
        const { options, mirrorCredit } = this.#route;
        const original = this.#ask.request;
        const comparisons = [];
        this.#comparisons = comparisons;
        const copies = (options.mirrors ?? []).flatMap(({ route, share, ignore }, i) => {
            const credit = (mirrorCredit[i] ?? 0) + share;
            const due = credit > 1 - 1e-9;
            mirrorCredit[i] = due ? credit - 1 : credit;
            if (!due)
                return [];
            const comparison = new Comparison(ignore, (result) => options.observer.onMirror(route.plan.upstream, result));
            comparisons.push(comparison);
            const untouched = request === this.translation?.request;
            const ask = { ...this.#ask, request: untouched ? original : request, background: true, parent: this.trace };
            return new _a(route, ask, { onEnd: (result) => comparison.set("copy", result) });
        });
        return () => {
            for (const copy of copies)
                copy.start();
        };
    }
    #render(result) {
        return this.#ask.raw ? result : render(result, this.translation, this.#ask.request.dialect);
    }
    /** A level that does not fit the caller's dialect is left out; the last one says why. */
    #level(answer) {
        const level = this.#ended ? undefined : this.#render(answer);
        if (level && !(level instanceof QuorateError))
            this.#events.onLevel?.(level);
    }
    #end(result) {
        if (this.#ended)
            return;
        this.#ended = true;
        this.#stopTimer?.();
        const { options, services } = this.#route;
        const { request, policy, background } = this.#ask;
        const given = result && this.#render(result);
        try {
            this.#events.onEnd(given, this);
            for (const comparison of this.#comparisons ?? [])
                comparison.set("original", given);
        }
        finally {
            const name = this.#fanOut?.call.order.policy.name ?? policy.name;
            options.observer.onEnd(request, name, given, services.resources.clock.now() - this.#startedAt);
            this.trace?.end(given);
            if (!background)
                services.resources.endWork();
        }
    }
}
_a = Invocation;
