import { type Code, type Parts } from "./code.js";
import { type Environment } from "./document.js";
import { type Mistake } from "./mistakes.js";
import type { Context } from "./schema/context.js";
import { type Settings } from "./schema/file.js";
export interface Config {
    readonly settings: Settings;
    readonly code: Code;
    readonly context: Context;
}
/** A check that needs a room which this one may not import. */
export type ExtraCheck = (parts: Parts) => Promise<Mistake[]>;
export interface LoadOptions {
    readonly environment?: Environment;
    readonly extraCheck?: ExtraCheck;
}
/** Validates settings that came from flags or from a program. Throws a ConfigError. */
export declare function configFromData(data: unknown, folder: string, { extraCheck }?: LoadOptions): Promise<Config>;
/** Reads and validates a config file. Throws a ConfigError that places every mistake. */
export declare function loadConfig(file: string, { environment, extraCheck }?: LoadOptions): Promise<Config>;
