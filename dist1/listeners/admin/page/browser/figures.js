const UNMEASURED = "–";
export function figure(value) {
    if (value === null)
        return UNMEASURED;
    return value.toLocaleString("en", value < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}
export function duration(ms) {
    if (ms === null)
        return UNMEASURED;
    return ms >= 1000 ? `${figure(ms / 1000)} s` : `${ms.toFixed(ms < 100 ? 1 : 0)} ms`;
}
/** Names a few, and counts the rest. */
export const listed = (names) => names.slice(0, 3).join(", ") + (names.length > 3 ? ` and ${names.length - 3} more` : "");
