import { type GrpcListener } from "../listeners/grpc/listener.js";
import type { ListenerSettings } from "../listeners/listener.js";
import type { Gateway } from "../routing/gateway.js";
import type { Host } from "./host.js";
import type { RunningUpstreams } from "./upstreams.js";
/** Serves gRPC calls and Gorums streams on one address. */
export declare function serveGrpc(settings: ListenerSettings, gateway: Gateway, upstreams: () => RunningUpstreams, host: Host): Promise<GrpcListener>;
