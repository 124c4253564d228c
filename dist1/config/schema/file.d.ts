import type { z } from "zod";
import { type Limits } from "../../message/limits.js";
import { type Context } from "./context.js";
import { type JsonSchema } from "./shapes.js";
export declare const limits: import("./shapes.js").Schema<Limits>;
export declare function configFile(context: Context): import("./shapes.js").Schema<{
    version?: 1 | undefined;
    listen: {
        http: false | {
            address: import("../../support/address.js").ListenAddress;
            tls?: {
                cert: string;
                key: string;
                ca?: string | undefined;
            } | undefined;
            token?: string | {
                file: string;
            } | undefined;
            open: boolean;
        };
        grpc: false | {
            address: import("../../support/address.js").ListenAddress;
            tls?: {
                cert: string;
                key: string;
                ca?: string | undefined;
            } | undefined;
            token?: string | {
                file: string;
            } | undefined;
            open: boolean;
        };
        admin: false | {
            address: import("../../support/address.js").ListenAddress;
            tls?: {
                cert: string;
                key: string;
                ca?: string | undefined;
            } | undefined;
            token?: string | {
                file: string;
            } | undefined;
            open: boolean;
        };
    };
    upstreams: Record<string, {
        protocol?: "gorums" | "gorums-v0.11" | "grpc" | "http" | "http2" | undefined;
        nodes?: import("../../cluster/node.js").NodeSpec[] | undefined;
        discovery?: import("./shapes.js").Typed<{
            kubernetes: import("./shapes.js").Schema<{
                service: string;
                namespace?: string | undefined;
                port?: string | number | undefined;
                notReady?: boolean | undefined;
            }>;
            dns: import("./shapes.js").Schema<{
                name: string;
                port?: number | undefined;
                srv?: boolean | undefined;
                every: number;
            }>;
            file: import("./shapes.js").Schema<{
                path: string;
                list?: import("../../message/scope.js").Expression | undefined;
            }>;
            http: import("./shapes.js").Schema<{
                url: string;
                every: number;
                list?: import("../../message/scope.js").Expression | undefined;
            }>;
            inbound: import("./shapes.js").Schema<{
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
    policies: Record<string, import("./shapes.js").Typed<{
        first: import("./shapes.js").Schema<Record<string, never>>;
        majority: import("./shapes.js").Schema<Record<string, never>>;
        all: import("./shapes.js").Schema<Record<string, never>>;
        threshold: import("./shapes.js").Schema<{
            quorum: import("../../policies/quorum.js").Quorum;
        }>;
        agree: import("./shapes.js").Schema<{
            quorum: import("../../policies/quorum.js").Quorum;
            ignore: string[][];
            by?: import("../../message/scope.js").Expression | undefined;
        }>;
        newest: import("./shapes.js").Schema<{
            by: import("../../message/scope.js").Expression;
            quorum: import("../../policies/quorum.js").Quorum;
            wait: "all" | "quorum";
            missing: "oldest" | "rejected";
        }>;
        collect: import("./shapes.js").Schema<{
            quorum: import("../../policies/quorum.js").Quorum;
            wait: "all" | "quorum";
        }>;
        merge: import("./shapes.js").Schema<{
            quorum: import("../../policies/quorum.js").Quorum;
            wait: "all" | "quorum";
            lists: import("../../policies/merge.js").ListShape[];
        }>;
        reduce: import("./shapes.js").Schema<{
            fields: import("../../policies/reduce.js").ReducedField[];
            quorum: import("../../policies/quorum.js").Quorum;
            wait: "all" | "quorum";
        }>;
        module: import("./shapes.js").Schema<{
            path: string;
            export: string;
            options?: unknown;
        }>;
    }>>;
    interceptors: Record<string, import("./shapes.js").Typed<{
        allow: import("./shapes.js").Schema<{
            when: import("../../message/scope.js").Expression;
        }>;
        rateLimit: import("./shapes.js").Schema<{
            perSecond: number;
            burst?: number | undefined;
        }>;
        skip: import("./shapes.js").Schema<{
            when: import("../../message/scope.js").Expression;
        }>;
        mapRequest: import("./shapes.js").Schema<{
            path?: import("../../message/scope.js").Expression | undefined;
            body?: import("../../message/scope.js").Expression | undefined;
            metadata: Readonly<Record<string, import("../../cluster/node.js").MetadataValue>>;
        }>;
        retry: import("./shapes.js").Schema<{
            attempts: number;
            backoff: number;
            idempotent: boolean;
        }>;
        validate: import("./shapes.js").Schema<{
            expect: import("../../message/scope.js").Expression;
        }>;
        mapReply: import("./shapes.js").Schema<{
            body: import("../../message/scope.js").Expression;
        }>;
        module: import("./shapes.js").Schema<{
            path: string;
            export: string;
            options?: unknown;
        }>;
    }>>;
    routes: {
        name?: string | undefined;
        match: {
            method?: string[] | undefined;
            path: import("../../message/pattern.js").PathPattern;
        };
        upstream: string;
        policy: import("./policies.js").PolicyChoice;
        allowPolicies: import("./policies.js").PolicyChoice[];
        interceptors: (string | import("./shapes.js").Typed<{
            allow: import("./shapes.js").Schema<{
                when: import("../../message/scope.js").Expression;
            }>;
            rateLimit: import("./shapes.js").Schema<{
                perSecond: number;
                burst?: number | undefined;
            }>;
            skip: import("./shapes.js").Schema<{
                when: import("../../message/scope.js").Expression;
            }>;
            mapRequest: import("./shapes.js").Schema<{
                path?: import("../../message/scope.js").Expression | undefined;
                body?: import("../../message/scope.js").Expression | undefined;
                metadata: Readonly<Record<string, import("../../cluster/node.js").MetadataValue>>;
            }>;
            retry: import("./shapes.js").Schema<{
                attempts: number;
                backoff: number;
                idempotent: boolean;
            }>;
            validate: import("./shapes.js").Schema<{
                expect: import("../../message/scope.js").Expression;
            }>;
            mapReply: import("./shapes.js").Schema<{
                body: import("../../message/scope.js").Expression;
            }>;
            module: import("./shapes.js").Schema<{
                path: string;
                export: string;
                options?: unknown;
            }>;
        }>)[];
        metadata: Readonly<Record<string, import("../../cluster/node.js").MetadataValue>>;
        timeout?: number | undefined;
        linger?: number | undefined;
        readOnly?: boolean | undefined;
        success?: import("../../message/scope.js").Expression | undefined;
        select?: "leader" | import("../../cluster/selection.js").Criteria | undefined;
        overlap: boolean;
        send: "all" | "minimal";
        hedge?: number | "p95" | undefined;
        mode?: "correctable" | "multicast" | "unary" | undefined;
        confirm?: boolean | undefined;
        ordered: boolean;
        repair?: {
            method: string;
            path?: import("../../message/scope.js").Expression | undefined;
            body?: import("../../message/scope.js").Expression | undefined;
            wait: boolean;
        } | undefined;
        mirror: {
            upstream: string;
            share: number;
            compare: boolean | {
                ignore: string[][];
            };
        }[];
    }[];
    limits: Limits;
    shutdown: {
        delay: number;
        grace: number;
    };
    log: {
        level: "debug" | "error" | "info" | "warn";
        access: boolean;
    };
}>;
export type Settings = z.output<ReturnType<typeof configFile>>;
export declare function configJsonSchema(): JsonSchema;
