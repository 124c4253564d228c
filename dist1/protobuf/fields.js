import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
/** V8 keeps a small array on its heap, and copying one is cheaper than moving it out to share its memory. */
export const asBuffer = (bytes) => bytes.length <= 64 ? Buffer.from(bytes) : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
export function writeFields(fields) {
    const writer = new BinaryWriter();
    for (const [number, value] of fields) {
        if (typeof value === "number")
            writer.tag(number, WireType.Varint).int32(value);
        else
            writer.tag(number, WireType.LengthDelimited).bytes(typeof value === "string" ? Buffer.from(value) : value);
    }
    return asBuffer(writer.finish());
}
/** The integer and length-delimited fields of a message. The constructor throws if it is malformed. */
export class Fields {
    #fields = [];
    constructor(bytes) {
        const reader = new BinaryReader(bytes);
        while (reader.pos < reader.len) {
            const [number, wireType] = reader.tag();
            if (wireType === WireType.Varint)
                this.#fields.push([number, reader.int32()]);
            else if (wireType === WireType.LengthDelimited)
                this.#fields.push([number, asBuffer(reader.bytes())]);
            else
                reader.skip(wireType, number);
        }
    }
    all(number) {
        return this.#fields.flatMap(([found, value]) => (found === number && typeof value !== "number" ? [value] : []));
    }
    message(number) {
        const bytes = this.all(number).at(-1);
        return bytes && new Fields(bytes);
    }
    text(number) {
        return this.all(number).at(-1)?.toString();
    }
    integer(number) {
        const value = this.#fields.findLast(([found]) => found === number)?.[1];
        return typeof value === "number" ? value : 0;
    }
}
