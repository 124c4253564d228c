import { type Config, configFromData, type LoadOptions, loadConfig } from "../config/load.js";
import { checkSchemas } from "./schemas.js";

const OPTIONS: LoadOptions = { extraCheck: checkSchemas };

/** Reads a config file with every check. Throws a ConfigError. */
export const loadFile = (file: string, environment?: LoadOptions["environment"]): Promise<Config> =>
  loadConfig(file, { ...OPTIONS, environment });

/** As `loadFile`, for settings from flags or from a program. Paths start at the working folder. */
export const loadData = (data: unknown): Promise<Config> => configFromData(data, process.cwd(), OPTIONS);
