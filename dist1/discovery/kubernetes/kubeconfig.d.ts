import type { ConnectionOptions } from "node:tls";
/** How to call an API server. */
export interface Access {
    readonly server: string;
    /** For a source that names none. */
    readonly namespace: string;
    readonly token: string | undefined;
    readonly tls: Pick<ConnectionOptions, "ca" | "cert" | "key" | "servername" | "rejectUnauthorized">;
}
/** The current context of these files, merged as kubectl merges them. */
export declare function kubeconfigAccess(paths: readonly string[], env: NodeJS.ProcessEnv, signal: AbortSignal): Promise<Access>;
