/** A schema from files. */
export function fixedSource(schema) {
    return { current: () => schema, require: () => schema, refresh: (_patient, done) => done(), close() { } };
}
