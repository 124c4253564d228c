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
export declare function defaultLimits(containerBytes?: number | undefined): Limits;
