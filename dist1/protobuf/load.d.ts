import { Schema } from "./schema.js";
/** Reads descriptor sets and `.proto` files, by absolute path. Throws an Error that says what to do. */
export declare function loadSchema(paths: readonly string[]): Schema;
