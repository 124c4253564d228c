/** One version of the Gorums stream protocol. */
export interface Wire {
  readonly path: string;
  readonly contentType: string;
  /** The application's message follows the envelope, each after its length, instead of being a field of it. */
  readonly split: boolean;
}

export const WIRES = {
  gorums: { path: "/stream.Gorums/NodeStream", contentType: "application/grpc", split: false },
  "gorums-v0.11": { path: "/ordering.Gorums/NodeStream", contentType: "application/grpc+gorums", split: true },
} as const satisfies Record<string, Wire>;

/** The stream metadata with which a client offers to take calls back. */
export const NODE_ID = "gorums-node-id";
