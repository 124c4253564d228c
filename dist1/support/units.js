const MS_PER_UNIT = new Map([
    ["ms", 1],
    ["s", 1000],
    ["m", 60_000],
    ["h", 3_600_000],
]);
/** Node's timers fire at once when given more than 2^31 ms, a little under 25 days. */
const LONGEST_MS = 24 * 24 * 3_600_000;
export const DURATION_FORM = "a number with a unit (ms, s, m or h), such as 250ms or 2s, up to 576h";
/** Reads `250ms`, `1.5s` or `1m30s` as milliseconds. */
export function parseDuration(text) {
    const compact = text.trim().toLowerCase();
    if (compact.length > 64 || !/^(?:\d+(?:\.\d+)? *(?:ms|s|m|h) *)+$/.test(compact))
        return undefined;
    let ms = 0;
    for (const [, amount, unit = ""] of compact.matchAll(/([\d.]+) *([a-z]+)/g)) {
        ms += Number(amount) * (MS_PER_UNIT.get(unit) ?? Number.NaN);
    }
    // To the nanosecond, since 1.1 × 1000 is not quite 1100.
    return ms <= LONGEST_MS ? Math.round(ms * 1e6) / 1e6 : undefined;
}
export function formatDuration(ms) {
    return ms >= 1000 ? `${Number((ms / 1000).toFixed(2))}s` : `${Number(ms.toFixed(1))}ms`;
}
export const SIZE_FORM = "a number of bytes, or a size such as 512KiB, 16MiB or 16Mi";
/** Reads `1024`, `512KiB`, `16Mi`, `1MB` or Helm's `1.6777216e+07` as bytes. */
export function parseSize(text) {
    const match = /^(\d+(?:\.\d+)?(?:e\+?\d+)?) *(?:([kmg])(i?))?b?$/.exec(text.trim().toLowerCase());
    if (!match)
        return undefined;
    const [, amount, prefix, binary] = match;
    const unit = (binary ? 1024 : 1000) ** ("kmg".indexOf(prefix ?? "-") + 1);
    const bytes = prefix ? Math.round(Number(amount) * unit) : Number(amount);
    return Number.isSafeInteger(bytes) ? bytes : undefined;
}
export function formatSize(bytes) {
    if (bytes > 0 && bytes % 2 ** 20 === 0)
        return `${bytes / 2 ** 20}MiB`;
    return bytes > 0 && bytes % 1024 === 0 ? `${bytes / 1024}KiB` : `${bytes} bytes`;
}
/** A measured time, to the precision worth showing. */
export const roundMs = (ms) => Math.round(ms * 100) / 100;
