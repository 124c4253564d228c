import { classify, describeStatus, isUnavailable } from "../message/reply.js";
import { backoffMs } from "../support/backoff.js";
import { causeOf } from "../support/causes.js";
import { ask, isFailure } from "./ask.js";
/** A suspected node that gets no calls is asked this often, which with the probe's timeout stays within 5s. */
const RECHECK_MS = 3000;
const RECHECK_TIMEOUT_MS = 1500;
/** For a health check that the user chose: only a success will do. */
export const needsSuccess = (response) => classify(response, true).outcome === "ok" ? undefined : describeStatus(response);
/** For a probe of our own choosing, which the node may well not know: any sign of life will do. */
export const needsLife = (response) => (isUnavailable(response) ? describeStatus(response) : undefined);
/** A reply that cannot even be read shows an unhealthy node too. */
function complaintAbout(response, probe) {
    try {
        return probe.judge(response);
    }
    catch (error) {
        return causeOf(error);
    }
}
/** Makes a node's first connection, runs its health checks, and tries it again while it is suspected. */
export function superviseHealth(link, { limits, backoff, probe, active }) {
    const { clock, detector } = link;
    let stopTimer;
    let stopCheck;
    /** A connection or a check is under way, and will plan what follows it. */
    let busy = false;
    let stopped = false;
    let refusals = 0;
    let probedAt = Number.NEGATIVE_INFINITY;
    const connect = () => {
        busy = true;
        link.transport.connect((failure) => {
            if (stopped)
                return;
            refusals = failure ? refusals + 1 : 0;
            if (failure)
                link.failed(failure);
            else
                link.connected();
            plan();
        });
    };
    const judge = (result, ms) => {
        const complaint = isFailure(result) ? result.error : complaintAbout(result, probe);
        if (complaint !== undefined) {
            link.failed({ error: active ? `health check: ${complaint}` : complaint, sent: true, fault: true });
        }
        else if (!isFailure(result))
            link.responded(result, ms, clock.now());
        plan();
    };
    const check = () => {
        busy = true;
        probedAt = clock.now();
        let request;
        try {
            request = probe.request();
        }
        catch (error) {
            // Metadata that cannot be read is no fault of the node's.
            detector.note(`health check: ${causeOf(error)}`);
            plan();
            return;
        }
        stopCheck = ask(link, request, { timeoutMs: active?.timeoutMs ?? RECHECK_TIMEOUT_MS, limits }, judge);
    };
    const plan = () => {
        busy = false;
        stopTimer?.();
        const now = clock.now();
        if (active) {
            const everyMs = link.state === "up" ? active.everyMs : Math.min(active.everyMs, RECHECK_MS);
            stopTimer = clock.after(Math.max(0, probedAt + everyMs - now), check);
        }
        else if (link.state === "unknown" || (link.state === "suspected" && link.unreachable)) {
            stopTimer = clock.after(backoffMs(backoff, refusals), connect);
        }
        else if (link.state === "suspected") {
            const due = Math.max(probedAt, link.lastSentAt, detector.lastErrorAt) + RECHECK_MS;
            if (due <= now)
                check();
            else
                stopTimer = clock.after(due - now, plan);
        }
    };
    const stopWatching = link.watch(() => busy || plan());
    connect();
    return () => {
        stopped = true;
        stopWatching();
        stopTimer?.();
        stopCheck?.();
    };
}
