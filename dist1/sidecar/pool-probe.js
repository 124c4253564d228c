import { ask, isFailure } from "../cluster/ask.js";
import { fixedHeaders } from "../interceptors/metadata.js";
import { QuorateError } from "../message/error.js";
import { classify, describeStatus } from "../message/reply.js";
import { causeOf } from "../support/causes.js";
import { emptyRequest } from "./protocols.js";
/** Shorter than a reload waits for a new upstream. */
const TIMEOUT_MS = 3000;
function judge(reply, node, { expect }) {
    const { outcome } = classify(reply, true);
    if (outcome === "failed")
        return { result: "failed", cause: describeStatus(reply) };
    try {
        if (expect ? expect.test({ reply, node }) : outcome === "ok")
            return { result: "right" };
        return { result: "wrong", cause: expect ? `${expect.source} is false` : describeStatus(reply) };
    }
    catch (error) {
        return { result: "wrong", cause: causeOf(error) };
    }
}
/** Asks a node the `pool.probe` question, with the metadata that a call would carry. */
export function poolProbe(probe, { name, settings, origin, bridge }, host) {
    const causes = new WeakMap();
    const requestFor = (node) => {
        const metadata = { ...node.inherited, ...settings.metadata, ...node.metadata };
        return emptyRequest(origin, probe.path, fixedHeaders(metadata, host.readSecret));
    };
    return (node, done) => {
        let stopped = false;
        let stopAsking;
        const end = ({ result, cause }, ms = 0) => {
            if (stopped)
                return;
            if (cause !== undefined)
                node.link.detector.note(`probe: ${cause}`);
            if (cause !== undefined && cause !== causes.get(node)) {
                host.log.warn({ upstream: name, node: node.id, result, cause }, "a node did not pass its probe");
            }
            causes.set(node, cause);
            done(result, ms);
        };
        const send = (request, replyFormat) => {
            if (stopped)
                return;
            const options = { timeoutMs: TIMEOUT_MS, limits: host.resources.limits, replyFormat };
            stopAsking = ask(node.link, request, options, (reply, ms) => end(isFailure(reply) ? { result: "failed", cause: reply.error } : judge(reply, node, probe), ms));
        };
        // The pool probes from inside an update, when the upstream may still be under construction.
        const stopWaiting = host.clock.after(0, () => {
            let request;
            try {
                request = requestFor(node);
            }
            catch (error) {
                return end({ result: "failed", cause: causeOf(error) });
            }
            const schema = request.dialect === "grpc" && probe.expect?.reads.has("reply.body") && bridge();
            if (!schema)
                return send(request);
            schema.translate(request, "required", (translation) => {
                if (translation instanceof QuorateError)
                    end({ result: "failed", cause: causeOf(translation) });
                else
                    send(request, translation.formats(probe.path)?.reply);
            });
        });
        return () => {
            stopped = true;
            stopWaiting();
            stopAsking?.();
        };
    };
}
