import type { Stop } from "../../support/clock.js";
export interface Watcher {
    onLeader(id: string | undefined): void;
    onSuspect(id: string): void;
    onRestore(id: string): void;
}
/** Follows a sidecar's view of the replicas, and picks it up again when the sidecar has restarted. */
export declare function watchReplicas(admin: string, watcher: Watcher): Stop;
