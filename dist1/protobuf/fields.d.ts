/** A field of one of gRPC's own small messages, which need no descriptor. */
export type Field = readonly [number: number, value: number | string | Uint8Array];
/** V8 keeps a small array on its heap, and copying one is cheaper than moving it out to share its memory. */
export declare const asBuffer: (bytes: Uint8Array) => Buffer;
export declare function writeFields(fields: readonly Field[]): Buffer;
/** The integer and length-delimited fields of a message. The constructor throws if it is malformed. */
export declare class Fields {
    #private;
    constructor(bytes: Uint8Array);
    all(number: number): Buffer[];
    message(number: number): Fields | undefined;
    text(number: number): string | undefined;
    integer(number: number): number;
}
