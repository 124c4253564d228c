import type { IncomingHttpHeaders, ServerHttp2Stream } from "node:http2";
import { Server, type ServerInterceptingCallInterface, type ServerOptions } from "@grpc/grpc-js";
/** A call to any method that has no handler of its own. */
export interface RawCall {
    /** Reads and writes messages as bytes. It has no deadline and no metadata. */
    readonly call: ServerInterceptingCallInterface;
    readonly stream: ServerHttp2Stream;
    readonly headers: IncomingHttpHeaders;
    /** Every header as it was sent, as `[name, value…]`. */
    readonly rawHeaders: readonly string[];
}
export type Status = Parameters<ServerInterceptingCallInterface["sendStatus"]>[0];
export declare const asIs: (bytes: Buffer) => Buffer;
/**
 * A server that hands calls to unregistered methods to `onCall`. grpc-js has no public way to do so, and this is the
 * only file that touches its private parts. It also keeps those calls' headers from grpc-js, which would log and drop
 * a value that it dislikes, overflow on a long deadline, and end a call at its deadline without our report.
 */
export declare function createCatchAllServer(options: ServerOptions, onCall: (call: RawCall) => void): Server;
/** Takes over the statuses that grpc-js sends by itself, as for an oversized message. Returns the way to send one's own. */
export declare function divertStatuses({ call }: RawCall, onStatus: (status: Status) => void): (status: Status) => void;
