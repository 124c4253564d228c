import { formatDuration } from "../support/units.js";
import { NOTHING_TO_CANCEL } from "./transport.js";
/**
 * Sends one read of the sidecar's own (a health check, a probe, reflection) outside any call. What it says of
 * the node's health is for the caller to judge. `done` is called once, unless the request is stopped first.
 */
export function ask(link, request, { timeoutMs, limits, replyFormat }, done) {
    const { clock } = link;
    const startedAt = clock.now();
    let open = true;
    let sent = false;
    let sending = NOTHING_TO_CANCEL;
    const end = (result) => {
        if (!open)
            return;
        open = false;
        stopTimer();
        link.leave();
        if (result)
            done(result, clock.now() - startedAt);
    };
    const giveUp = (failure) => {
        if (open)
            sending.cancel();
        end(failure);
    };
    const stopTimer = clock.after(timeoutMs, () => giveUp({ error: `no reply within ${formatDuration(timeoutMs)}`, sent, fault: true }));
    link.enter();
    sending = link.transport.send(request, {
        readOnly: true,
        deadline: startedAt + timeoutMs,
        limits,
        replyFormat,
        oneWay: false,
        streams: false,
        reserve: () => true,
        onSent: () => {
            sent = true;
        },
        onMessage() { },
        onResponse: end,
        onFailure: end,
    });
    return () => giveUp();
}
export const isFailure = (result) => "fault" in result;
