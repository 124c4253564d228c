import { create, fromBinary, toBinary, toJson, } from "@bufbuild/protobuf";
import { isReflectList, isReflectMap, isReflectMessage, reflect } from "@bufbuild/protobuf/reflect";
import { BytesValueSchema } from "@bufbuild/protobuf/wkt";
import { ANY, DEEPEST, typeNameIn } from "./view.js";
/** Makes the content of each Any of an unknown type a BytesValue. */
function wrapUnknown(local, types, depth) {
    if (depth > DEEPEST)
        throw new Error(`it is nested more than ${DEEPEST} deep`);
    if (isReflectList(local) || isReflectMap(local))
        for (const item of local.values())
            wrapUnknown(item, types, depth);
    if (!isReflectMessage(local))
        return;
    if (local.desc.typeName !== ANY) {
        for (const field of local.fields)
            if (local.isSet(field))
                wrapUnknown(local.get(field), types, depth + 1);
        return;
    }
    const any = local.message;
    const desc = types.getMessage(typeNameIn(any.typeUrl));
    const content = desc ? fromBinary(desc, any.value) : create(BytesValueSchema, { value: any.value });
    if (desc)
        wrapUnknown(reflect(desc, content), types, depth + 1);
    any.value = toBinary(desc ?? BytesValueSchema, content);
}
/** ProtoJSON. An Any whose type is unknown comes as `{ "@type", "value" }` with base64, rather than failing the rest. */
export function toProtoJson(desc, message, types) {
    try {
        return toJson(desc, message, { registry: types });
    }
    catch {
        wrapUnknown(reflect(desc, message), types, 0);
        const getMessage = (typeName) => types.getMessage(typeName) ?? { ...BytesValueSchema, typeName };
        return toJson(desc, message, { registry: { ...types, getMessage } });
    }
}
