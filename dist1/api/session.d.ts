import { DirectCalls } from "../sidecar/direct-calls.js";
import { type RunningUpstream } from "../sidecar/upstreams.js";
import type { ConnectOptions, NodeEntry } from "./types.js";
/** The connections of one `connect`, which every Configuration that comes of it shares. */
export declare class Session {
    #private;
    private constructor();
    static open(options: ConnectOptions): Promise<[Session, RunningUpstream]>;
    get calls(): DirectCalls;
    checkOpen(): void;
    add(nodes: readonly NodeEntry[]): Promise<RunningUpstream>;
    close(): Promise<void>;
}
