import { configFromData, loadConfig } from "../config/load.js";
import { checkSchemas } from "./schemas.js";
const OPTIONS = { extraCheck: checkSchemas };
/** Reads a config file with every check. Throws a ConfigError. */
export const loadFile = (file, environment) => loadConfig(file, { ...OPTIONS, environment });
/** As `loadFile`, for settings from flags or from a program. Paths start at the working folder. */
export const loadData = (data) => configFromData(data, process.cwd(), OPTIONS);
