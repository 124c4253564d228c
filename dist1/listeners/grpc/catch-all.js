import { Server, ServerInterceptingCall, } from "@grpc/grpc-js";
const ANY_METHOD = "any method";
/** Callers cancel in bursts, and by default the thousandth reset ends the connection. Node 22.10 and later heed this. */
const RESETS = { streamResetBurst: 1_000_000, streamResetRate: 100_000 };
export const asIs = (bytes) => bytes;
/**
 * A server that hands calls to unregistered methods to `onCall`. grpc-js has no public way to do so, and this is the
 * only file that touches its private parts. It also keeps those calls' headers from grpc-js, which would log and drop
 * a value that it dislikes, overflow on a long deadline, and end a call at its deadline without our report.
 */
export function createCatchAllServer(options, onCall) {
    let opening;
    options["grpc.enable_channelz"] = 0;
    options.interceptors = [
        (_method, call) => {
            if (!opening)
                return new ServerInterceptingCall(call);
            const raw = { call, stream: opening.stream, headers: opening.headers, rawHeaders: opening.rawHeaders };
            // Never going on to the handler saves the stream object that grpc-js would make for it.
            return new ServerInterceptingCall(call, { start: () => onCall(raw) });
        },
    ];
    const server = new Server(options);
    const internals = server;
    const { _streamHandler: handle, handlers, commonServerOptions } = internals;
    if (typeof handle !== "function" || !(handlers instanceof Map) || !commonServerOptions) {
        throw new Error("this version of @grpc/grpc-js cannot serve unknown methods; install 1.14");
    }
    Object.assign(commonServerOptions, RESETS);
    server.register(ANY_METHOD, () => { }, asIs, asIs, "unary");
    internals._streamHandler = (extra, stream, headers, _flags, rawHeaders = []) => {
        const path = headers[":path"] ?? "";
        if (path !== ANY_METHOD && handlers.has(path))
            return handle.call(server, extra, stream, headers);
        const framing = { ":path": ANY_METHOD, "content-type": headers["content-type"] };
        if (headers["grpc-encoding"])
            framing["grpc-encoding"] = headers["grpc-encoding"];
        opening = { stream, headers, rawHeaders };
        handle.call(server, extra, stream, framing);
        opening = undefined;
    };
    return server;
}
/** Takes over the statuses that grpc-js sends by itself, as for an oversized message. Returns the way to send one's own. */
export function divertStatuses({ call }, onStatus) {
    const send = call.sendStatus.bind(call);
    call.sendStatus = onStatus;
    return send;
}
