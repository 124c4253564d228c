import { z } from "zod";
import type { NodeSpec } from "../../cluster/node.js";
/** The fields of a discovery.k8s.io/v1 EndpointSlice that are used. */
export declare const sliceSchema: z.ZodObject<{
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
export type Slice = z.infer<typeof sliceSchema>;
export interface Wanted {
    /** A name among the Service's ports, or the pods' own port. Default: the only one. */
    readonly port?: string | number;
    readonly notReady?: boolean;
    readonly serverName: string;
}
/** One node for each pod. Takes the slices with the latest changed last. */
export declare function nodesOf(slices: readonly Slice[], { port, notReady, serverName }: Wanted): NodeSpec[];
