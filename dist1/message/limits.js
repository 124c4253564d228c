export function defaultLimits(containerBytes = process.constrainedMemory()) {
    const buffered = Math.min(256 * 2 ** 20, Math.floor((containerBytes || Number.POSITIVE_INFINITY) / 4));
    return { body: 16 * 2 ** 20, calls: 10_000, nodeInFlight: 1024, buffered, depth: 256 };
}
