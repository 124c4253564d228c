/** One version of the Gorums stream protocol. */
export interface Wire {
    readonly path: string;
    readonly contentType: string;
    /** The application's message follows the envelope, each after its length, instead of being a field of it. */
    readonly split: boolean;
}
export declare const WIRES: {
    readonly gorums: {
        readonly path: "/stream.Gorums/NodeStream";
        readonly contentType: "application/grpc";
        readonly split: false;
    };
    readonly "gorums-v0.11": {
        readonly path: "/ordering.Gorums/NodeStream";
        readonly contentType: "application/grpc+gorums";
        readonly split: true;
    };
};
/** The stream metadata with which a client offers to take calls back. */
export declare const NODE_ID = "gorums-node-id";
