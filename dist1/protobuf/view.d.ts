import { type DescField, type Registry } from "@bufbuild/protobuf";
import { type ReflectMessage } from "@bufbuild/protobuf/reflect";
import { type Value } from "../message/value.js";
/** The key under which a message shows the fields that its schema lacks, so that `agree` sees them too. */
export declare const UNKNOWN = "@unknown";
export declare const ANY = "google.protobuf.Any";
/** protobuf's own limit on nesting. */
export declare const DEEPEST = 100;
export declare const isFloating: ({ scalar }: DescField) => boolean;
export declare const typeNameIn: (typeUrl: string) => string;
/** What a field shows when it was not sent. It is shared, and so frozen. */
export declare function zeroOf(field: DescField, types: Registry): Value;
/** A message as expressions and policies see it: `.proto` names, every field present, integers as bigints. */
export declare function view(message: ReflectMessage, types: Registry, depth?: number): Value;
