import type { Wire } from "./wire.js";
export declare const ENTRY: number;
/** One message of a Gorums stream, as it was read. */
export declare class Envelope {
    #private;
    /** Undefined only if the envelope is garbled before its number. Without bit 63, which is `reverse`. */
    sequence: number | undefined;
    /** The message belongs to a call that the server made. */
    reverse: boolean;
    garbled: boolean;
    /** A `google.rpc.Status`. */
    status: Buffer | undefined;
    entries: Buffer[] | undefined;
    payload: Buffer;
    /** Never throws. It finds the number of a message that was cut short, too. */
    constructor(wire: Wire, bytes: Buffer);
    get method(): string;
    /** The number's field exactly as it came, for a reply to repeat. */
    get sequenceText(): string;
}
export declare const methodText: (method: string) => string;
export declare const statusText: (status: string) => string;
/** What goes before a payload of this length: `fields`, after a `sequence` number unless they hold one. */
export declare function packHead(wire: Wire, fields: Buffer, payloadLength: number, sequence?: number, reverse?: boolean): Buffer;
