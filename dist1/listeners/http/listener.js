import { METHODS } from "node:http";
import { Body } from "../../message/body.js";
import { QuorateError } from "../../message/error.js";
import { endToEnd, headerValue, NO_HEADERS } from "../../message/headers.js";
import { ensureRequestId } from "../../message/request-id.js";
import { isLoopback } from "../../support/address.js";
import { createTokenCheck } from "../token.js";
import { crossSiteFault, rebindingFault } from "./browsers.js";
import { HttpCaller } from "./caller.js";
import { bodyTooLarge, readBody } from "./read-body.js";
import { startHttpServer } from "./server.js";
/** A refused body is read on for this long, since closing at once would lose the caller its answer. */
const DISCARD_MS = 5000;
function readHead({ rawHeaders }) {
    const headers = [];
    let controls = NO_HEADERS;
    let host;
    let length = 0;
    let expects = false;
    let fault;
    for (let i = 0; i < rawHeaders.length; i += 2) {
        const name = rawHeaders[i].toLowerCase();
        const value = rawHeaders[i + 1];
        if (name === "host") {
            if (host !== undefined)
                fault = "the request has more than one Host header";
            host = value;
        }
        else if (name === "content-length")
            length = Number(value);
        else if (name === "transfer-encoding") {
            if (value.toLowerCase() !== "chunked")
                fault = "transfer-encoding must be chunked; compress with content-encoding";
            length = undefined;
        }
        else if (name === "expect")
            expects = true;
        else if (name.startsWith("quorate-"))
            controls = [...controls, name, value];
        else
            headers.push(name, value);
    }
    return { headers: endToEnd(headers), controls, host, length, expects, fault };
}
/** A client that takes the sidecar for a forward proxy names a host, which is never where the call goes. */
function originForm(target) {
    if (target.startsWith("/"))
        return target;
    const rest = /^https?:\/\/[^/?#]*(.*)$/i.exec(target)?.[1];
    return rest === undefined ? target : rest.replace(/^(?!\/)/, "/");
}
/** RFC 9110, 7.6.2: an intermediary counts down Max-Forwards, and at zero is the last recipient. */
function countHop(method, headers) {
    if (method !== "OPTIONS" && method !== "TRACE")
        return undefined;
    const at = headers.findIndex((part, i) => i % 2 === 0 && part === "max-forwards") + 1;
    if (at === 0 || !/^\d{1,9}$/.test(headers[at] ?? ""))
        return undefined;
    if (Number(headers[at]) === 0)
        return new QuorateError("no_route", "Max-Forwards is 0, so the request ends at the sidecar");
    headers[at] = String(Number(headers[at]) - 1);
    return undefined;
}
/** Takes apps' HTTP requests, and hands each to the gateway as it was sent. */
export function startHttpListener({ settings, gateway, clock, log }) {
    const { address, token, open, tls } = settings;
    const checkToken = createTokenCheck(settings, clock, log);
    const shutsOutBrowsers = "host" in address && isLoopback(address.host) && token === undefined && !open && !tls?.ca;
    function screen(incoming, head) {
        const { headers, controls, host, length = 0, fault } = head;
        if (fault)
            return new QuorateError("bad_request", fault);
        const stranger = shutsOutBrowsers
            ? (rebindingFault(host, incoming.socket.localPort ?? 0) ?? crossSiteFault(headers))
            : checkToken(headerValue(controls, "quorate-token"));
        return (stranger ?? (length > gateway.limits.body ? bodyTooLarge(gateway) : countHop(incoming.method ?? "", headers)));
    }
    function serve(incoming, response, target) {
        const head = readHead(incoming);
        const { headers, length } = head;
        const caller = new HttpCaller(response, head.controls, ensureRequestId(headers), gateway);
        const proceed = (bytes) => {
            if (bytes instanceof QuorateError) {
                gateway.refused(bytes);
                caller.onEnd(bytes);
                if (length !== 0)
                    discard(incoming, clock);
                return;
            }
            const body = bytes.length > 0 ? Body.described(bytes, headers, gateway.limits) : Body.empty;
            const request = { dialect: "http", method: incoming.method ?? "GET", target, headers, body };
            const call = gateway.handle(request, caller);
            if (!response.writableEnded)
                response.on("close", () => response.writableEnded || call.hangUp());
        };
        const refusal = screen(incoming, head);
        if (head.expects && !refusal && incoming.httpVersion === "1.1")
            response.writeContinue();
        if (refusal || length === 0)
            proceed(refusal ?? Body.empty.bytes);
        else
            readBody(incoming, length, gateway, proceed);
    }
    return startHttpServer({
        settings,
        clock,
        log,
        // Routes reload, and a proxy must not judge a path or a content type, so fastify sees one route and no body.
        fastify: { rewriteUrl: () => "/", exposeHeadRoutes: false },
        onRefusal: (error) => gateway.refused(error),
        setUp(app) {
            for (const method of METHODS)
                if (!app.supportedMethods.includes(method))
                    app.addHttpMethod(method);
            app.server.on("checkContinue", (request, response) => app.server.emit("request", request, response));
            app.addHook("onRequest", (request, reply, _next) => {
                reply.hijack();
                serve(request.raw, reply.raw, originForm(request.originalUrl));
            });
            app.all("/", () => { });
        },
    });
}
function discard(incoming, clock) {
    const { socket } = incoming;
    const stopTimer = clock.after(DISCARD_MS, () => socket.destroy());
    const stop = () => {
        stopTimer();
        socket.off("close", stop);
    };
    socket.on("close", stop);
    incoming.on("end", stop).resume();
}
