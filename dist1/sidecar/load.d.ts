import { type Config, type LoadOptions } from "../config/load.js";
/** Reads a config file with every check. Throws a ConfigError. */
export declare const loadFile: (file: string, environment?: LoadOptions["environment"]) => Promise<Config>;
/** As `loadFile`, for settings from flags or from a program. Paths start at the working folder. */
export declare const loadData: (data: unknown) => Promise<Config>;
