import { type DescMessage, type JsonValue, type Message, type Registry } from "@bufbuild/protobuf";
/** ProtoJSON. An Any whose type is unknown comes as `{ "@type", "value" }` with base64, rather than failing the rest. */
export declare function toProtoJson(desc: DescMessage, message: Message, types: Registry): JsonValue;
