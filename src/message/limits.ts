export interface Limits {
  /** Bytes in one request or reply, after decompression. */
  readonly body: number;
  /** Open calls. */
  readonly calls: number;
  /** Requests sent or queued for one node. */
  readonly nodeInFlight: number;
  /** Bytes of bodies held by all calls together. */
  readonly buffered: number;
  /** Nesting of a body that is parsed. */
  readonly depth: number;
}

export function defaultLimits(containerBytes: number | undefined = process.constrainedMemory()): Limits {
  const buffered = Math.min(256 * 2 ** 20, Math.floor((containerBytes || Number.POSITIVE_INFINITY) / 4));
  return { body: 16 * 2 ** 20, calls: 10_000, nodeInFlight: 1024, buffered, depth: 256 };
}
