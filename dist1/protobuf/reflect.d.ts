import { type Response } from "../message/reply.js";
import type { Request } from "../message/request.js";
import type { Stop } from "../support/clock.js";
import { type Descriptors } from "./descriptors.js";
export declare const REFLECTION_PATHS: string[];
/** Field numbers of ServerReflectionRequest and ServerReflectionResponse, the same in both versions. */
export declare const QUERY: {
    readonly fileByName: 3;
    readonly fileOfSymbol: 4;
    readonly fileOfExtension: 5;
    readonly extensionsOf: 6;
    readonly services: 7;
};
export declare const RESULT: {
    readonly query: 2;
    readonly files: 4;
    readonly extensions: 5;
    readonly services: 6;
    readonly error: 7;
};
/** A node that can be asked for its schema. */
export interface Informant {
    readonly id: string;
    /** Calls `done` once, with a few words if there was no response, unless it is stopped first. */
    ask(request: Request, done: (result: Response | string) => void): Stop;
}
export interface Reflected {
    readonly files: Descriptors;
    /** The files may define more services than the node serves. */
    readonly services: readonly string[];
}
/** The node was not reached, so nothing is known of whether it offers reflection. */
export declare class Unreachable extends Error {
}
/** One node's reflection service, with one query to a stream. */
export declare class Interview {
    #private;
    constructor(node: Informant);
    /** The files of every service and of `symbols`. It never settles once stopped. */
    run(symbols: readonly string[]): Promise<Reflected>;
    stop(): void;
}
