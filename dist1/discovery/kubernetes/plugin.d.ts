import { z } from "zod";
/** A kubeconfig's `exec`: the program that issues credentials, as for EKS, GKE and AKS. */
export declare const pluginSchema: z.ZodObject<{
    apiVersion: z.ZodString;
    command: z.ZodString;
    args: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodString>>>;
    env: z.ZodOptional<z.ZodNullable<z.ZodArray<z.ZodObject<{
        name: z.ZodString;
        value: z.ZodString;
    }, z.core.$strip>>>>;
}, z.core.$strip>;
declare const credentialSchema: z.ZodObject<{
    status: z.ZodObject<{
        token: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        clientCertificateData: z.ZodOptional<z.ZodNullable<z.ZodString>>;
        clientKeyData: z.ZodOptional<z.ZodNullable<z.ZodString>>;
    }, z.core.$strip>;
}, z.core.$strip>;
export declare function runPlugin({ apiVersion, command, args, env: added }: z.infer<typeof pluginSchema>, folder: string, inherited: NodeJS.ProcessEnv, signal: AbortSignal): Promise<z.infer<typeof credentialSchema>["status"]>;
export {};
