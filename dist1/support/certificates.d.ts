import type { Clock, Stop } from "./clock.js";
import type { Log } from "./log.js";
/** Paths of PEM files. */
export interface TlsFiles {
    readonly ca?: string;
    readonly cert?: string;
    readonly key?: string;
}
export interface Pems {
    readonly ca?: Buffer;
    readonly cert?: Buffer;
    readonly key?: Buffer;
}
/** Throws an Error that names the file, or says that the key and certificate do not match. */
export declare function readPems(files: TlsFiles): Pems;
/** Calls `onRotate` with each new, usable set of files. An unusable one leaves the old in place. */
export declare function watchPems(files: TlsFiles, clock: Clock, log: Log, onRotate: (pems: Pems) => void): Stop;
