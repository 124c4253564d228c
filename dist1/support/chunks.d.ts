/** Bytes that come in parts. Each part costs a hundred bytes or more to keep, so runs of them are joined. */
export declare class Chunks {
    #private;
    add(chunk: Buffer): void;
    /** Gives all the bytes, and keeps none. */
    take(): Buffer;
}
