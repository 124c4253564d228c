import { causeOf } from "../support/causes.js";
/** By the very list in the settings, so that the files which were checked are the ones used, and compiled once. */
const loaded = new WeakMap();
export async function schemaFrom(paths) {
    const schema = loaded.get(paths) ?? (await import("../protobuf/load.js")).loadSchema(paths);
    loaded.set(paths, schema);
    return schema;
}
export const checkSchemas = async ({ upstreams }) => {
    const mistakes = [];
    for (const [name, { schema }] of Object.entries(upstreams)) {
        try {
            if (Array.isArray(schema))
                await schemaFrom(schema);
        }
        catch (error) {
            mistakes.push({ path: ["upstreams", name, "schema"], message: causeOf(error) });
        }
    }
    return mistakes;
};
