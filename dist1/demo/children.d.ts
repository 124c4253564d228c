export declare const QUORATE: import("url").URL;
export type Environment = Readonly<Record<string, string>>;
export interface Launch {
    readonly name: string;
    /** The arguments of `quorate`. */
    readonly args: readonly string[];
    readonly env?: Environment;
    /** Hears the message of each later log line. */
    readonly onLog?: (message: string) => void;
}
export interface Child {
    readonly pid: number;
    /** The fields of its "listening" log line. */
    readonly addresses: Readonly<Record<"http" | "grpc" | "admin", string>>;
}
/** The processes of one demo. */
export declare class Children {
    #private;
    readonly tell: (news: string) => void;
    constructor(tell: (news: string) => void);
    /** Resolves once the process listens, and rejects with its last words if it ends before that. */
    start({ name, args, env, onLog }: Launch): Promise<Child>;
    /** Resolves when every process has gone. */
    stop(): Promise<void>;
}
