import type { Parts } from "./code.js";
import type { Context } from "./schema/context.js";
/** What can be read of a file that has mistakes, so that the remaining checks report theirs in the same go. */
export declare function salvage(data: Record<string, unknown>, context: Context): Parts;
