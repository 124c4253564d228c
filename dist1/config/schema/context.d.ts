import { type TlsFiles } from "../../support/certificates.js";
import { type Schema } from "./shapes.js";
/** What a file's values are read against: its folder, and the names that it defines. */
export interface Context {
    readonly folder: string;
    readonly upstreams: readonly string[];
    readonly policies: readonly string[];
    readonly interceptors: readonly string[];
}
export declare const contextIn: (folder: string) => Context;
export declare const filePath: ({ folder }: Context) => Schema<string>;
export declare const existingFile: (context: Context) => Schema<string>;
export declare const secretFile: (context: Context) => Schema<string>;
export declare const reference: (noun: string, known: readonly string[]) => Schema<string>;
export declare function checkTls<T extends TlsFiles>(files: T): T;
