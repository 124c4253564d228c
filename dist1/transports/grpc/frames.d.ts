/** A flag byte and a four-byte length go before each gRPC message. */
export declare const PREFIX_BYTES = 5;
/** Up to here, a copy costs less than a second write. */
export declare const SMALL_MESSAGE = 1024;
/** A message with its prefix, as chunks to write. A large one is not copied, so all nodes share its bytes. */
export declare function frame(message: Buffer): Buffer[];
export interface FrameSink {
    /** How many bytes to keep of a message of this length. The rest is skipped without being held. */
    keep(length: number, flags: number): number;
    onFrame(kept: Buffer, length: number, flags: number): void;
}
/** Cuts a stream of bytes into gRPC messages. One that lies within a chunk is not copied. */
export declare class FrameReader {
    #private;
    constructor(sink: FrameSink);
    get isMidMessage(): boolean;
    push(chunk: Buffer): void;
}
