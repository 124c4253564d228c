/** Checks a document. The error names the field and never a value, which may be a secret. */
export function shaped(schema, value, what) {
    const result = schema.safeParse(value);
    if (result.success)
        return result.data;
    throw new Error(`${what} is malformed at ${result.error.issues[0]?.path.join(".") || "its top"}`);
}
export function shapedJson(schema, text, what) {
    let value;
    try {
        value = JSON.parse(text);
    }
    catch {
        throw new Error(`${what} is not JSON`);
    }
    return shaped(schema, value, what);
}
