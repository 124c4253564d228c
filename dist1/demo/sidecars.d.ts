import type { Child, Children, Environment } from "./children.js";
export declare const ANY_PORT = "127.0.0.1:0";
export declare const configPath: (name: string) => string;
export interface SidecarLaunch {
    readonly name: string;
    readonly config: string;
    readonly env: Environment;
    /** The port to try for each of the file's variables that is a listener's address. */
    readonly ports: Readonly<Record<string, number>>;
}
/** Runs `quorate run`, with each listener on its port if that is free, and otherwise on any. */
export declare function startSidecar(children: Children, { name, config, env, ports }: SidecarLaunch): Promise<Child>;
