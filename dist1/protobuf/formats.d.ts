import { type DescMessage, type Registry } from "@bufbuild/protobuf";
import { type ReflectMessage } from "@bufbuild/protobuf/reflect";
import { Body, type BodyLimits, type Format } from "../message/body.js";
import { QuorateError } from "../message/error.js";
import type { Value } from "../message/value.js";
import { type BuildOptions } from "./build.js";
/** For bytes that are within the call's limits already. */
export declare const CHECKED: BodyLimits;
type Strangers = BuildOptions["strangers"];
/** One type of message, in one of its two spellings. */
export declare abstract class MessageFormat implements Format {
    abstract readonly type: string;
    readonly desc: DescMessage;
    protected readonly types: Registry;
    constructor(desc: DescMessage, types: Registry);
    abstract decode(bytes: Buffer): Value;
    abstract encode(value: Value): Buffer;
    abstract toJson(bytes: Buffer): Value;
    /** Takes an empty body as an empty message. */
    protected build(value: Value, strangers: Strangers): ReflectMessage;
    protected invalid(error: unknown): QuorateError;
}
export declare class BinaryFormat extends MessageFormat {
    readonly type = "application/protobuf";
    decode(bytes: Buffer): Value;
    encode(value: Value, strangers?: Strangers): Buffer;
    toJson(bytes: Buffer): Value;
    /** The message as a ProtoJSON body. */
    jsonBody(bytes: Buffer, format?: Format): Body;
}
export declare class JsonFormat extends MessageFormat {
    readonly type = "application/json";
    decode(bytes: Buffer): Value;
    encode(value: Value): Buffer;
    toJson(bytes: Buffer): Value;
}
export {};
