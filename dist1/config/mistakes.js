import { PlainError } from "../support/plain-error.js";
/** Every mistake in a config, one on each line of the message. */
export class ConfigError extends PlainError {
    name = "ConfigError";
}
export function formatPath(path) {
    return path.map((step, i) => (typeof step === "number" ? `[${step}]` : `${i > 0 ? "." : ""}${step}`)).join("");
}
/** A name from the file must not start a line of its own, or steer a terminal. */
const printable = (text) => text.replace(/\p{Control}+/gu, " ");
export function formatMistake({ path, message, place }, file) {
    const where = file !== undefined && place ? `${file}:${place.line}:${place.column}` : file;
    return printable([where, formatPath(path), message].filter(Boolean).join("  "));
}
export function mistakesOf(issues) {
    return issues.flatMap((issue) => {
        const path = issue.path;
        if (issue.code !== "unrecognized_keys")
            return [{ path, message: issue.message, atKey: issue.code === "custom" && issue.params?.atKey }];
        const messages = issue.message.split("\n");
        return issue.keys.map((key, i) => ({ path: [...path, key], message: messages[i] ?? "unknown key", atKey: true }));
    });
}
