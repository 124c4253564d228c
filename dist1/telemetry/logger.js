import { requireDependency } from "../support/commonjs.js";
const pino = requireDependency("pino");
/** Lines past this are dropped, so that a stalled log collector cannot stall calls or use up memory. */
const LARGEST_BACKLOG = 4 * 2 ** 20;
const readable = {
    write(line) {
        const { time, level, msg, stack, ...fields } = JSON.parse(line);
        const rest = Object.entries(fields).map(([key, value]) => `  ${key}=${JSON.stringify(value)}`);
        process.stdout.write(`${String(time).slice(11, 23)} ${String(level).padEnd(5)} ${msg}${rest.join("")}\n${stack ? `${stack}\n` : ""}`);
    },
};
/** JSON lines on standard output, or readable ones on a terminal. */
export function createLogger() {
    const options = {
        base: undefined,
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
    };
    return pino(options, process.stdout.isTTY ? readable : pino.destination({ sync: false, maxLength: LARGEST_BACKLOG }));
}
