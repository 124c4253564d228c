import type { z } from "zod";
import type { Criteria } from "../../cluster/selection.js";
import { type Context } from "./context.js";
export declare function route(context: Context): import("./shapes.js").Schema<{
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
    select?: "leader" | Criteria | undefined;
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
}>;
export type RouteSettings = z.output<ReturnType<typeof route>>;
