import type { z } from "zod";

/** Checks a document. The error names the field and never a value, which may be a secret. */
export function shaped<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new Error(`${what} is malformed at ${result.error.issues[0]?.path.join(".") || "its top"}`);
}

export function shapedJson<T>(schema: z.ZodType<T>, text: string, what: string): T {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Error(`${what} is not JSON`);
  }
  return shaped(schema, value, what);
}
