import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { clone, create, toBinary, toJsonString } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { afterEach, expect, test, vi } from "vitest";
import { loadSchema } from "../../src/protobuf/load.js";
import { scratch } from "../support/files.js";
import { descriptorSet, PROTOS, protoFiles, TOOLS } from "../support/protos.js";

afterEach(() => void vi.unstubAllEnvs());

/** Leaves buf, and the Node that starts it, on the PATH. */
const withBuf = () => vi.stubEnv("PATH", `${TOOLS}:${dirname(process.execPath)}`);
const load = (name: string, content: string | Uint8Array) => loadSchema([join(scratch({ [name]: content }), name)]);
const setOf = (...names: string[]) =>
  create(FileDescriptorSetSchema, { file: names.map((name) => protoFiles.get(name)!) });

test("a descriptor set is read as bytes or JSON, and may leave out the well-known files", () => {
  expect(load("all.binpb", descriptorSet).services).toEqual(["modern.Register", "shop.Store"]);
  expect(load("bare.pb", toBinary(FileDescriptorSetSchema, setOf("shop.proto"))).services).toEqual(["shop.Store"]);
  expect(load("set.json", toJsonString(FileDescriptorSetSchema, setOf("shop.proto"))).services).toEqual(["shop.Store"]);
});

test("fields whose descriptors have no JSON name get the usual one", () => {
  const set = clone(FileDescriptorSetSchema, setOf("shop.proto"));
  for (const message of set.file[0]!.messageType) for (const field of message.field) field.jsonName = "";
  const { reply } = load("bare.binpb", toBinary(FileDescriptorSetSchema, set)).methods.get("/shop.Store/Get")!.binary;
  expect(reply.toJson(reply.encode({ servedBy: "a", value: "v" }))).toEqual({ servedBy: "a", value: "v" });
});

test("a file that is no usable descriptor set is named, with what to do", () => {
  expect(() => loadSchema([join(scratch(), "gone.binpb")])).toThrow(/gone.binpb: no such file/);
  expect(() => load("text.binpb", "service Store {}")).toThrow(/text.binpb is not a descriptor set.*protoc/);
  expect(() => load("empty.binpb", "")).toThrow("not a descriptor set");
  expect(() => load("note.binpb", toBinary(FileDescriptorSetSchema, setOf("note.proto")))).toThrow(
    "no service in note.binpb",
  );
  const method = [{ name: "M", inputType: ".b.T", outputType: ".b.T" }];
  const partial = create(FileDescriptorSetSchema, {
    file: [{ name: "a.proto", dependency: ["b.proto"], service: [{ name: "S", method }] }],
  });
  expect(() => load("a.binpb", toBinary(FileDescriptorSetSchema, partial))).toThrow(/lacks b.proto.*--include_imports/);
});

test(".proto files are compiled, editions too", () => {
  withBuf();
  expect(loadSchema([join(PROTOS, "shop.proto"), join(PROTOS, "modern.proto")]).services.toSorted()).toEqual([
    "modern.Register",
    "shop.Store",
  ]);
});

test("imports are found from a folder above the file", () => {
  withBuf();
  const folder = join(scratch(), "api/v1");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "types.proto"), 'syntax = "proto3"; package api; message T {}');
  writeFileSync(
    join(folder, "api.proto"),
    'syntax = "proto3"; package api; import "api/v1/types.proto"; service S { rpc M(T) returns (T); }',
  );
  expect([...loadSchema([join(folder, "api.proto")]).methods.keys()]).toEqual(["/api.S/M"]);
});

test("a mistake in a .proto file is given with its line", () => {
  withBuf();
  expect(() => load("bad.proto", 'syntax = "proto3";\nmessage {')).toThrow(/cannot compile bad.proto.*bad.proto:2/);
});

test("with no compiler, the error gives the command to run", () => {
  vi.stubEnv("PATH", scratch());
  expect(() => load("kv.proto", 'syntax = "proto3";')).toThrow(
    /`protoc --include_imports -I\S+ -o \S+kv.binpb \S+kv.proto` and set `schema` to kv.binpb/,
  );
});
