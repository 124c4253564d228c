import { type HeaderList } from "./headers.js";
import type { Limits } from "./limits.js";
import type { Value } from "./value.js";
/** How a schema reads and writes one type of message. Each method throws a QuorateError on bad input. */
export interface Format {
    /** The content type of the bytes. */
    readonly type: string;
    /** What expressions and policies see. */
    decode(bytes: Buffer): Value;
    encode(value: Value): Buffer;
    /** What a JSON reader gets, in a report or an event. */
    toJson(bytes: Buffer): Value;
}
export type BodyLimits = Pick<Limits, "body" | "depth">;
export declare const JSON_TYPE = "application/json";
/** The type of a protobuf message whose schema is not known. */
export declare const PROTOBUF_TYPE = "application/protobuf";
export declare const NO_BYTES: Buffer;
/** Bytes as they were sent, decoded only when something looks inside, and then once. */
export declare class Body {
    #private;
    static readonly empty: Body;
    readonly bytes: Buffer;
    readonly type: string | undefined;
    readonly encoding: string | undefined;
    readonly format: Format | undefined;
    constructor(bytes: Buffer, limits: BodyLimits, type?: string, encoding?: string, format?: Format);
    /** A body as its HTTP headers describe it. */
    static described(bytes: Buffer, headers: HeaderList, limits: BodyLimits, format?: Format): Body;
    /** Bytes that the sidecar's own side made. */
    static raw(bytes: Buffer, type?: string): Body;
    /** Encodes a value in `format`, or else as JSON. */
    static of(value: Value, format?: Format): Body;
    withFormat(format: Format): Body;
    copy(): Body;
    decompressed(): Body;
    /** The bytes without compression. */
    get plain(): Buffer;
    /** Undefined unless the bytes are valid in their charset: the mark's, the declared one, or UTF-8. */
    get text(): string | undefined;
    get declaresJson(): boolean;
    /**
     * What the body says: a message, JSON, text, bytes, or null if it is empty. A JSON object or list under another
     * content type is read as JSON too, since `curl -d` and many servers send it so.
     */
    get value(): Value;
    /** The body for a JSON reader, or undefined if it is neither JSON nor a known message. */
    get json(): Value | undefined;
}
/** A body as fields of a JSON report: `body` for JSON, or else `text` or `base64`. */
export declare function bodyFields(body: Body): {
    body: Value;
} | {
    text: string;
} | {
    base64: string;
} | Record<string, never>;
/** The headers that a new body needs. */
export declare const bodyHeaders: ({ type }: Body) => HeaderList;
