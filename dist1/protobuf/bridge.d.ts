import type { Bridge, SchemaNeed, Translation } from "../message/bridge.js";
import { QuorateError } from "../message/error.js";
import { type Dialect, type Request } from "../message/request.js";
import type { SchemaSource } from "./source.js";
export declare const refuseStream: (path: string) => QuorateError;
/** Joins callers of either dialect to the nodes of one upstream. */
export declare class ProtobufBridge implements Bridge {
    #private;
    readonly source: SchemaSource;
    constructor(nodes: Dialect, source: SchemaSource);
    translate(request: Request, need: SchemaNeed, done: (result: Translation | QuorateError) => void): void;
    close(): void;
}
