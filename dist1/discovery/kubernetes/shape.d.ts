import type { z } from "zod";
/** Checks a document. The error names the field and never a value, which may be a secret. */
export declare function shaped<T>(schema: z.ZodType<T>, value: unknown, what: string): T;
export declare function shapedJson<T>(schema: z.ZodType<T>, text: string, what: string): T;
