export declare const VARINT = 0;
export declare const SIZED = 2;
export declare const tagOf: (field: number, type: number) => number;
/**
 * Walks protobuf fields in place. Every message of a Gorums stream passes through here, and a general reader
 * would allocate for each field. Bad input sets `broken` and ends the walk.
 */
export declare class FieldReader {
    readonly bytes: Buffer;
    at: number;
    end: number;
    broken: boolean;
    /** Where the field that `next` found begins, after its tag and length. It ends at `at`. */
    from: number;
    /** That field's number, if it is a varint: exact up to 2^53, and without bit 63. */
    value: number;
    bit63: boolean;
    constructor(bytes: Buffer);
    /** Moves past one field and returns its tag, or 0 if there is none. */
    next(): number;
    varint(): number;
    take(length: number): void;
    slice(): Buffer;
    /** One character for each byte, as header values are held. */
    text(): string;
}
export declare function varintSize(value: number): number;
/** Returns the position after the number. */
export declare function writeVarint(target: Buffer, position: number, value: number): number;
/** A varint with one character for each byte. Joining such text and converting it once is cheaper than buffers. */
export declare function varintText(value: number): string;
export declare const sizedText: (tag: number, content: string) => string;
