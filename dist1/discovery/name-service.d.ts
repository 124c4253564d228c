/** Where the host keeps its settings for names. */
export interface NameService {
    readonly resolvConf: string;
    readonly hosts: string;
    readonly env: NodeJS.ProcessEnv;
    /** Default: the host's. */
    readonly servers?: readonly string[];
}
export declare const SYSTEM_NAMES: NameService;
export declare const withoutRoot: (name: string) => string;
/** The full names that `name` may stand for, in the order of resolv.conf(5). */
export declare function searchNames(name: string, { resolvConf, env }: NameService): string[];
/** The addresses that the hosts file gives a name. */
export declare function hostsAddresses(name: string, { hosts }: NameService): string[];
