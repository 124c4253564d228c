/** Decodes a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes) {
    const [first, second] = bytes;
    if (/^(fffe0000|0000feff)/.test(Buffer.from(bytes.subarray(0, 4)).toString("hex")))
        throw new Error("it is UTF-32; save the file as UTF-8");
    let encoding = "utf-8";
    if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
        encoding = "utf-16le";
    else if ((first === 0xfe && second === 0xff) || (first === 0 && second !== undefined))
        encoding = "utf-16be";
    try {
        return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    }
    catch {
        const line = new TextDecoder(encoding).decode(bytes).split("\uFFFD")[0]?.split("\n").length;
        throw new Error(`line ${line} is not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
    }
}
/** Orders `n2` before `n10`, the same in every locale. */
export function compareNaturally(a, b) {
    const left = a.match(/\d+|\D+/g) ?? [];
    const right = b.match(/\d+|\D+/g) ?? [];
    for (let i = 0; i < left.length && i < right.length; i++) {
        const x = left[i] ?? "";
        const y = right[i] ?? "";
        if (x === y)
            continue;
        const order = /^\d/.test(x) && /^\d/.test(y) ? compare(BigInt(x), BigInt(y)) : compare(x, y);
        if (order !== 0)
            return order;
    }
    return left.length - right.length || compare(a, b);
}
export function compare(a, b) {
    if (a < b)
        return -1;
    return a > b ? 1 : 0;
}
function editDistance(a, b) {
    let row = Array.from({ length: b.length + 1 }, (_, i) => i);
    for (let i = 0; i < a.length; i++) {
        const next = [i + 1];
        for (let j = 0; j < b.length; j++) {
            next.push(Math.min((next[j] ?? 0) + 1, (row[j + 1] ?? 0) + 1, (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1)));
        }
        row = next;
    }
    return row[b.length] ?? 0;
}
/** The end of a message about an unknown word: the nearest known one, or else all of them. */
export function suggest(word, known) {
    const typed = word.slice(0, 100).toLowerCase();
    const [nearest] = known
        .map((name) => ({ name, distance: editDistance(typed, name.toLowerCase()) }))
        .sort((a, b) => a.distance - b.distance);
    if (!nearest)
        return "none is defined";
    if (nearest.distance <= Math.max(2, typed.length / 3))
        return `did you mean "${nearest.name}"?`;
    return `use one of ${known.slice(0, 25).join(", ")}`;
}
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
