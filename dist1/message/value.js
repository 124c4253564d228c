export function isObject(value) {
    if (typeof value !== "object" || value === null)
        return false;
    const prototype = Object.getPrototypeOf(value);
    return prototype === Object.prototype || prototype === null;
}
/** Assigns an own field, even one named `__proto__`. */
export function setField(object, key, value) {
    if (key !== "__proto__")
        object[key] = value;
    else
        Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
export function mapFields(object, map) {
    const mapped = {};
    for (const key of Object.keys(object))
        setField(mapped, key, map(object[key]));
    return mapped;
}
const unsetFields = new WeakMap();
/** Notes the protobuf fields that show a zero value but were not sent, so that they lose every clash in a merge. */
export function markUnset(object, keys) {
    unsetFields.set(object, keys);
}
export const isUnset = (object, key) => unsetFields.get(object)?.has(key) ?? false;
const oneofs = new WeakMap();
/** Notes groups of protobuf fields of which only one can be set, so that a merge keeps only one. */
export function markOneofs(object, groups) {
    oneofs.set(object, groups);
}
export const oneofsOf = (object) => oneofs.get(object) ?? [];
export function kindOf(value) {
    if (value === null)
        return "null";
    if (Array.isArray(value))
        return "a list";
    if (value instanceof Uint8Array)
        return "bytes";
    if (isObject(value))
        return "an object";
    if (typeof value === "string")
        return "a string";
    return typeof value === "boolean" ? "a boolean" : "a number";
}
