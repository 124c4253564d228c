import type { DescFile, FileRegistry, Registry } from "@bufbuild/protobuf";
import { type Descriptors } from "./descriptors.js";
import { BinaryFormat, JsonFormat } from "./formats.js";
export interface Method {
    readonly path: string;
    readonly readOnly: boolean;
    readonly oneWay: boolean;
    readonly unicast: boolean;
    readonly streams: boolean;
    /** The caller sends a stream of requests, which no quorum call can take. */
    readonly takesStream: boolean;
    readonly binary: {
        readonly request: BinaryFormat;
        readonly reply: BinaryFormat;
    };
    readonly json: {
        readonly request: JsonFormat;
        readonly reply: JsonFormat;
    };
}
interface SchemaOptions {
    /** Default: every service in the files. */
    readonly served?: readonly string[];
    /** Hears of each type that an Any names in vain. */
    readonly onUnknownType?: (name: string) => void;
}
/** The services and types of one upstream. */
export declare class Schema {
    readonly files: Descriptors;
    readonly registry: FileRegistry;
    /** The registry as messages use it. */
    readonly types: Registry;
    readonly services: readonly string[];
    /** By `/pkg.Service/Method`. */
    readonly methods: ReadonlyMap<string, Method>;
    /** Throws an Error if the files do not link. */
    constructor(files: Descriptors, { served, onUnknownType }?: SchemaOptions);
    /** The file that defines a type or service, or a member of one. */
    fileOf(symbol: string): DescFile | undefined;
}
export {};
