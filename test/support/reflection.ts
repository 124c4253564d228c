import { toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { Fields, writeFields } from "../../src/protobuf/fields.js";
import { protoFiles, registry } from "./protos.js";

/** Answers one reflection query as the sparest of servers would: one file at a time, without its imports. */
export function reflectionReply(bytes: Buffer, services = ["shop.Store"]): Buffer {
  const query = new Fields(bytes);
  if (query.text(7) !== undefined)
    return writeFields([[6, writeFields(services.map((name) => [1, writeFields([[1, name]])]))]]);
  const file = protoFiles.get(query.text(3) ?? registry.get(query.text(4) ?? "")?.file.proto.name ?? "");
  return writeFields([
    file ? [4, writeFields([[1, toBinary(FileDescriptorProtoSchema, file)]])] : [7, writeFields([[1, 5]])],
  ]);
}
