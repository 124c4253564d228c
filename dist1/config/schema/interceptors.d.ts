import type { z } from "zod";
import type { Context } from "./context.js";
export declare const interceptor: (context: Context) => import("./shapes.js").Schema<import("./shapes.js").Typed<{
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
export type InterceptorSettings = z.output<ReturnType<typeof interceptor>>;
