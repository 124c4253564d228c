import { dirname, resolve } from "node:path";
import { causeOf } from "../support/causes.js";
import { readBounded } from "../support/files.js";
import { decodeText } from "../support/text.js";
import { checkRoutes } from "./check-routes.js";
import { checkUpstreams, strandedInbound } from "./check-upstreams.js";
import { loadCode } from "./code.js";
import { readDocument } from "./document.js";
import { ConfigError, formatMistake, formatPath } from "./mistakes.js";
import { salvage } from "./salvage.js";
import { configFile } from "./schema/file.js";
import { isMapping, parse } from "./schema/shapes.js";
const LARGEST_FILE = 4 * 2 ** 20;
const MOST_SHOWN = 200;
async function validate(given, folder, extraCheck) {
    if (!isMapping(given)) {
        return [
            {
                path: [],
                message: `${given === null ? "the file is empty" : "expected a mapping"}; it needs upstreams and routes`,
            },
        ];
    }
    const data = Object.fromEntries(Object.entries(given).filter(([key]) => !key.startsWith("x-") && key !== "$schema"));
    const namesIn = (key) => (isMapping(data[key]) ? Object.keys(data[key]) : []);
    const context = {
        folder,
        upstreams: namesIn("upstreams"),
        policies: namesIn("policies"),
        interceptors: namesIn("interceptors"),
    };
    const { value: settings, mistakes } = parse(configFile(context), data);
    const parts = settings ?? salvage(data, context);
    const { code, mistakes: ofCode } = await loadCode(parts);
    const all = [
        ...mistakes,
        ...checkUpstreams(parts.upstreams),
        ...(settings && !settings.listen.grpc ? strandedInbound(settings.upstreams) : []),
        ...checkRoutes(parts.routes, parts.upstreams, parts.policies),
        ...ofCode,
        ...((await extraCheck?.(parts)) ?? []),
    ];
    return settings && all.length === 0 ? { settings, code, context } : all;
}
function configError(mistakes, file) {
    const lines = [...new Set(mistakes.map((mistake) => formatMistake(mistake, file)))];
    const more = lines.length > MOST_SHOWN ? [`and ${lines.length - MOST_SHOWN} more`] : [];
    return new ConfigError([...lines.slice(0, MOST_SHOWN), ...more].join("\n"));
}
/** Validates settings that came from flags or from a program. Throws a ConfigError. */
export async function configFromData(data, folder, { extraCheck } = {}) {
    const result = await validate(data, folder, extraCheck);
    if (Array.isArray(result))
        throw configError(result);
    return result;
}
function readText(file) {
    try {
        return decodeText(readBounded(file, LARGEST_FILE));
    }
    catch (error) {
        throw new ConfigError(`cannot read ${file}: ${causeOf(error)}`);
    }
}
/** Reads and validates a config file. Throws a ConfigError that places every mistake. */
export async function loadConfig(file, { environment = process.env, extraCheck } = {}) {
    const document = readDocument(readText(file), environment);
    const result = document.broken ? [] : await validate(document.data, dirname(resolve(file)), extraCheck);
    if (!Array.isArray(result) && document.mistakes.length === 0)
        return result;
    // A value whose variable is not set has that one mistake, whatever else its text then looks like.
    const unset = new Set(document.mistakes.map(({ path }) => formatPath(path)));
    const others = Array.isArray(result) ? result.filter(({ path }) => !unset.has(formatPath(path))) : [];
    const placed = [...document.mistakes, ...others]
        .map((mistake) => ({ ...mistake, place: mistake.place ?? document.locate(mistake.path, mistake.atKey) }))
        .sort((a, b) => a.place.line - b.place.line || a.place.column - b.place.column);
    throw configError(placed, file);
}
