import type { IncomingMessage } from "node:http";
import { z } from "zod";
import type { Access } from "./kubeconfig.js";
declare const listSchema: z.ZodObject<{
    metadata: z.ZodObject<{
        resourceVersion: z.ZodString;
    }, z.core.$strip>;
    items: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodObject<{
        metadata: z.ZodObject<{
            name: z.ZodString;
            resourceVersion: z.ZodString;
        }, z.core.$strip>;
        addressType: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        endpoints: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodObject<{
            addresses: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodString>>>;
            conditions: z.ZodOptional<z.ZodNullable<z.ZodObject<{
                ready: z.ZodOptional<z.ZodNullable<z.ZodBoolean>>;
                terminating: z.ZodOptional<z.ZodNullable<z.ZodBoolean>>;
            }, z.core.$strip>>>;
            hostname: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            nodeName: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            targetRef: z.ZodOptional<z.ZodNullable<z.ZodObject<{
                name: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            }, z.core.$strip>>>;
            zone: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        }, z.core.$strip>>>>;
        ports: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodObject<{
            name: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            port: z.ZodOptional<z.ZodNullable<z.ZodNumber>>;
            protocol: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        }, z.core.$strip>>>>;
    }, z.core.$strip>>>>;
}, z.core.$strip>;
declare const eventSchema: z.ZodDiscriminatedUnion<[z.ZodObject<{
    type: z.ZodEnum<{
        ADDED: "ADDED";
        DELETED: "DELETED";
        MODIFIED: "MODIFIED";
    }>;
    object: z.ZodObject<{
        metadata: z.ZodObject<{
            name: z.ZodString;
            resourceVersion: z.ZodString;
        }, z.core.$strip>;
        addressType: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        endpoints: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodObject<{
            addresses: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodString>>>;
            conditions: z.ZodOptional<z.ZodNullable<z.ZodObject<{
                ready: z.ZodOptional<z.ZodNullable<z.ZodBoolean>>;
                terminating: z.ZodOptional<z.ZodNullable<z.ZodBoolean>>;
            }, z.core.$strip>>>;
            hostname: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            nodeName: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            targetRef: z.ZodOptional<z.ZodNullable<z.ZodObject<{
                name: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            }, z.core.$strip>>>;
            zone: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        }, z.core.$strip>>>>;
        ports: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodObject<{
            name: z.ZodOptional<z.ZodNullable<z.ZodString>>;
            port: z.ZodOptional<z.ZodNullable<z.ZodNumber>>;
            protocol: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        }, z.core.$strip>>>>;
    }, z.core.$strip>;
}, z.core.$strip>, z.ZodObject<{
    type: z.ZodLiteral<"BOOKMARK">;
    object: z.ZodObject<{
        metadata: z.ZodObject<{
            resourceVersion: z.ZodString;
        }, z.core.$strip>;
    }, z.core.$strip>;
}, z.core.$strip>, z.ZodObject<{
    type: z.ZodLiteral<"ERROR">;
    object: z.ZodObject<{
        code: z.ZodDefault<z.ZodNumber>;
    }, z.core.$strip>;
}, z.core.$strip>], "type">;
export type Change = Exclude<z.infer<typeof eventSchema>, {
    type: "ERROR";
}>;
export interface Target {
    readonly access: Access;
    readonly namespace: string;
    readonly service: string;
}
/** The server no longer has the history that a watch asked for. */
export declare class Gone extends Error {
}
/** With no `resourceVersion` the list is the latest, so membership never steps back in time. */
export declare function listSlices(target: Target, signal: AbortSignal): Promise<z.infer<typeof listSchema>>;
export declare function openWatch(target: Target, resourceVersion: string, seconds: number, signal: AbortSignal): Promise<IncomingMessage>;
/** A watch's changes until it ends, cleanly or not. An event that was cut short comes again on the next watch. */
export declare function changesOf(watch: IncomingMessage, target: Target): AsyncGenerator<Change>;
export {};
