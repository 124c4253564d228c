export interface RunFlags {
    readonly config?: string;
    readonly nodes?: string;
    readonly policy?: string;
    readonly protocol?: string;
    readonly listen?: string;
    readonly grpc?: string;
    readonly admin?: string;
}
/** Runs the sidecar until a signal stops it. */
export declare function run(flags: RunFlags, onStarted: () => void): Promise<void>;
