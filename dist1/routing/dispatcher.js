import { asQuorateError, QuorateError } from "../message/error.js";
import { headerValue } from "../message/headers.js";
import { climbs, pathOf } from "../message/request.js";
import { DURATION_FORM, parseDuration } from "../support/units.js";
import { AsyncCalls, accepted, CALLS_PATH, ENDED } from "./async-calls.js";
import { Invocation } from "./invocation.js";
import { preferencesOf } from "./preferences.js";
import { Router } from "./router.js";
import { Turnstile } from "./turnstile.js";
const QUOTED_PATH_LENGTH = 200;
const CALLS_PER_TURN = 128;
const MOST_WAITING_REFUSALS = 20_000;
const LONGEST_QUEUE_MS = 1000;
const BEHIND = new QuorateError("overloaded", "calls come faster than the sidecar can start them; give it more CPU, or send fewer");
/** Admits each request, finds its route, and applies what the caller asked for. */
export class Dispatcher {
    /** Replaced on a reload. Open calls keep the route that they began on. */
    router = new Router([]);
    stopping = false;
    #resources;
    #onRefusal;
    #async;
    /** Unchecked, a flood makes turns seconds long: calls open new connections, and time out with their replies unread. */
    #turnstile = new Turnstile(CALLS_PER_TURN);
    /** Refusals take turns too, or callers that try again at once would leave no time for the calls that were let in. */
    #refusals = new Turnstile(2 * CALLS_PER_TURN);
    #open = 0;
    constructor(resources, onRefusal) {
        this.#resources = resources;
        this.#onRefusal = onRefusal;
        this.#async = new AsyncCalls(resources);
    }
    get limits() {
        return this.#resources.limits;
    }
    reserve(bytes) {
        return this.#resources.reserve(bytes);
    }
    hold(bytes) {
        this.#resources.hold(bytes);
    }
    release(bytes) {
        this.#resources.release(bytes);
    }
    refused(error) {
        this.#onRefusal(error, undefined);
    }
    close() {
        this.#async.close();
    }
    handle(request, caller) {
        let route;
        try {
            const path = pathOf(request.target);
            const preferences = preferencesOf(request);
            const fetching = this.#asyncIdOf(request, path, caller);
            if (fetching !== undefined)
                return this.#async.fetch(fetching, preferences?.waitMs ?? 0, request.dialect, caller);
            const match = this.#match(request.method, path);
            route = match.route;
            const arrivedAt = this.#resources.clock.now();
            const refusal = this.#refusalOf(route, arrivedAt);
            if (refusal)
                return this.#refuse(refusal, route, caller);
            const { policy, timeoutMs, hurried } = choicesOf(route, caller);
            const ask = { request, params: match.params, policy, timeoutMs, hurried, arrivedAt };
            if (this.#turnstile.pass())
                return this.#begin(route, ask, preferences, caller);
            return this.#beginLater(ask, () => this.#begin(match.route, ask, preferences, caller));
        }
        catch (thrown) {
            return this.#refuse(asQuorateError(thrown, "the sidecar"), route, caller);
        }
    }
    #refuse(error, route, caller) {
        this.#onRefusal(error, route);
        const refusals = this.#refusals;
        if (error.code !== "overloaded" || refusals.pass() || refusals.length >= MOST_WAITING_REFUSALS)
            caller.onEnd(error, false);
        else
            refusals.wait(this.#resources.clock.now(), () => caller.onEnd(error, false));
        return ENDED;
    }
    #asyncIdOf({ method }, path, { controls }) {
        if (!path.startsWith(CALLS_PATH))
            return headerValue(controls, "quorate-call")?.replace(CALLS_PATH, "");
        if (method !== "GET" && method !== "HEAD")
            throw new QuorateError("no_route", "an async call's answer is fetched with GET");
        return path.slice(CALLS_PATH.length);
    }
    #match(method, path) {
        // A node would resolve the segment, and so serve a path that belongs to another route or to none.
        if (this.router.readsPaths && climbs(path))
            throw new QuorateError("bad_request", "a path cannot hold a .. segment");
        const match = path.startsWith("/_quorate/") ? undefined : this.router.match(method, path);
        if (match)
            return match;
        throw new QuorateError("no_route", `no route matches ${method} ${path.slice(0, QUOTED_PATH_LENGTH)}`);
    }
    #refusalOf({ options }, now) {
        if (this.stopping)
            return new QuorateError("stopping", "the sidecar is shutting down and takes no new calls");
        const { calls } = this.limits;
        if (this.#open >= calls)
            return new QuorateError("overloaded", `${calls} calls are open, which is limits.calls`);
        const queuedMs = now - (this.#turnstile.oldest ?? now);
        return queuedMs > Math.min(LONGEST_QUEUE_MS, options.timeoutMs / 2) ? BEHIND : undefined;
    }
    #begin(route, ask, preferences, caller) {
        return preferences?.async ? this.#startAsync(route, ask, preferences, caller) : this.#start(route, ask, caller);
    }
    /** While a call waits its turn it counts as open, as do its bytes, and a shutdown waits for it. */
    #beginLater({ request, arrivedAt }, begin) {
        const resources = this.#resources;
        const bytes = request.body.bytes.length;
        let call;
        let hungUp = false;
        this.#open++;
        resources.hold(bytes);
        resources.beginWork();
        this.#turnstile.wait(arrivedAt, () => {
            this.#open--;
            resources.release(bytes);
            call = begin();
            resources.endWork();
            if (hungUp)
                call.hangUp();
        });
        return {
            hangUp() {
                hungUp = true;
                call?.hangUp();
            },
        };
    }
    #start(route, ask, caller) {
        this.#open++;
        return new Invocation(route, ask, {
            onStream: () => caller.onStream?.(),
            onLevel: (answer) => caller.onLevel(answer),
            onEnd: (result, { correctable }) => {
                this.#open--;
                if (result)
                    caller.onEnd(result, correctable);
            },
        }).start();
    }
    #startAsync(route, ask, { rest, waitMs }, caller) {
        const id = this.#async.open();
        if (id instanceof QuorateError)
            return this.#refuse(id, route, caller);
        let starting = true;
        let refusal;
        this.#open++;
        new Invocation(route, { ...ask, request: rest, raw: true }, {
            onEnd: (result, { translation }) => {
                this.#open--;
                // What is refused before any node is asked was not accepted, so it gets no 202.
                if (starting && result instanceof QuorateError && !result.report)
                    refusal = result;
                else if (result)
                    this.#async.complete(id, result, translation);
            },
        }).start();
        starting = false;
        if (refusal)
            this.#async.forget(id);
        else if (waitMs > 0)
            return this.#async.fetch(id, waitMs, rest.dialect, caller);
        caller.onEnd(refusal ?? accepted(id, rest.dialect), false);
        return ENDED;
    }
}
/** The policy and timeout, as far as the route lets the caller choose them. */
function choicesOf({ options }, caller) {
    let { policy, timeoutMs } = options;
    const picked = headerValue(caller.controls, "quorate-policy")?.toLowerCase();
    if (picked !== undefined && picked !== policy.name.toLowerCase()) {
        const allowed = options.allowPolicies?.get(picked);
        const names = [policy, ...(options.allowPolicies?.values() ?? [])].map(({ name }) => name).join(", ");
        if (!allowed)
            throw new QuorateError("bad_request", `quorate-policy must be one that the route allows: ${names}`);
        policy = allowed;
    }
    const asked = headerValue(caller.controls, "quorate-timeout");
    if (asked !== undefined) {
        const ms = parseDuration(asked);
        if (!ms)
            throw new QuorateError("bad_request", `quorate-timeout must be above zero, and ${DURATION_FORM}`);
        timeoutMs = Math.min(timeoutMs, ms);
    }
    if (caller.timeoutMs !== undefined)
        timeoutMs = Math.min(timeoutMs, caller.timeoutMs);
    if (timeoutMs <= 0)
        throw new QuorateError("timeout", "the caller's deadline had passed when the call arrived");
    return { policy, timeoutMs, hurried: timeoutMs < options.timeoutMs };
}
