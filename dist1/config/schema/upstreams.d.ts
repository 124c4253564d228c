import type { z } from "zod";
import { type Context } from "./context.js";
import { type Schema } from "./shapes.js";
declare const PROTOCOLS: readonly ["http", "http2", "grpc", "gorums", "gorums-v0.11"];
export type Protocol = (typeof PROTOCOLS)[number];
export declare const speaksProtobuf: (protocol: Protocol) => boolean;
export declare function upstream(context: Context): Schema<{
    protocol?: "gorums" | "gorums-v0.11" | "grpc" | "http" | "http2" | undefined;
    nodes?: import("../../cluster/node.js").NodeSpec[] | undefined;
    discovery?: import("./shapes.js").Typed<{
        kubernetes: Schema<{
            service: string;
            namespace?: string | undefined;
            port?: string | number | undefined;
            notReady?: boolean | undefined;
        }>;
        dns: Schema<{
            name: string;
            port?: number | undefined;
            srv?: boolean | undefined;
            every: number;
        }>;
        file: Schema<{
            path: string;
            list?: import("../../message/scope.js").Expression | undefined;
        }>;
        http: Schema<{
            url: string;
            every: number;
            list?: import("../../message/scope.js").Expression | undefined;
        }>;
        inbound: Schema<{
            peers?: number[] | undefined;
            anonymous?: boolean | undefined;
        }>;
    }> | undefined;
    from?: string[] | undefined;
    except?: string[] | undefined;
    where?: import("../../message/scope.js").Expression | undefined;
    size?: number | "discovered" | undefined;
    zones?: string[] | undefined;
    metadata: Readonly<Record<string, import("../../cluster/node.js").MetadataValue>>;
    tls?: {
        ca?: string | undefined;
        cert?: string | undefined;
        key?: string | undefined;
        serverName?: string | undefined;
    } | undefined;
    backoff?: {
        firstMs: number;
        maxMs: number;
    } | undefined;
    health?: {
        path?: string | undefined;
        method?: string | undefined;
        every: number;
        timeout: number;
        failures: number;
    } | undefined;
    pool?: {
        size: number;
        every: number;
        mirror: number;
        probe?: {
            path: string;
            expect?: import("../../message/scope.js").Expression | undefined;
        } | undefined;
        min: number;
    } | undefined;
    schema?: "reflection" | string[] | undefined;
    peerId?: number | undefined;
    pipelining?: number | undefined;
}>;
export type UpstreamSettings = z.output<ReturnType<typeof upstream>>;
export type DiscoverySettings = NonNullable<UpstreamSettings["discovery"]>;
export {};
