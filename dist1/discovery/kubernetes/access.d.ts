import { type Access } from "./kubeconfig.js";
/** Where a process learns of its cluster. */
export interface Surroundings {
    readonly env: NodeJS.ProcessEnv;
    /** The folder with the pod's token, ca.crt and namespace. */
    readonly serviceAccount: string;
}
export declare const THIS_PROCESS: Surroundings;
/** $KUBECONFIG, else the pod's service account, else ~/.kube/config. Read for each request, so rotation is followed. */
export declare function findAccess(surroundings: Surroundings, signal: AbortSignal): Promise<Access>;
