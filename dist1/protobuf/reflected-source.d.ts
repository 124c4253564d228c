import { QuorateError } from "../message/error.js";
import type { Clock } from "../support/clock.js";
import type { Log } from "../support/log.js";
import { type Informant } from "./reflect.js";
import { Schema } from "./schema.js";
import type { SchemaSource } from "./source.js";
export declare const REFLECTION_TIMEOUT_MS = 5000;
export interface ReflectionOptions {
    readonly upstream: string;
    /** The nodes as they are now, the most promising first. */
    readonly informants: () => readonly Informant[];
    readonly clock: Clock;
    readonly log: Log;
}
/** A schema that the nodes give by gRPC reflection, when it is first needed. */
export declare class ReflectedSource implements SchemaSource {
    #private;
    constructor(options: ReflectionOptions);
    current(): Schema | undefined;
    require(reason: string): Schema | QuorateError;
    refresh(patient: boolean, done: () => void): void;
    close(): void;
}
