import type { ExtraCheck } from "../config/load.js";
import type { Schema } from "../protobuf/schema.js";
export declare function schemaFrom(paths: readonly string[]): Promise<Schema>;
export declare const checkSchemas: ExtraCheck;
