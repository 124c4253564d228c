export const WIRES = {
    gorums: { path: "/stream.Gorums/NodeStream", contentType: "application/grpc", split: false },
    "gorums-v0.11": { path: "/ordering.Gorums/NodeStream", contentType: "application/grpc+gorums", split: true },
};
/** The stream metadata with which a client offers to take calls back. */
export const NODE_ID = "gorums-node-id";
