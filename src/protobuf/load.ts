import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fromBinary, fromJsonString } from "@bufbuild/protobuf";
import { type FileDescriptorProto, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { causeOf, codeOf } from "../support/causes.js";
import { readBounded } from "../support/files.js";
import { decodeText } from "../support/text.js";
import { missingImports, WELL_KNOWN } from "./descriptors.js";
import { Schema } from "./schema.js";

const LARGEST = 64 * 2 ** 20;
const COMPILE_TIMEOUT_MS = 30_000;

const isSource = (path: string): boolean => /\.proto$/i.test(path);

function read(path: string): Buffer {
  try {
    return readBounded(path, LARGEST);
  } catch (error) {
    throw new Error(`cannot read ${path}: ${causeOf(error)}`);
  }
}

function readSet(path: string): FileDescriptorProto[] {
  const bytes = read(path);
  try {
    const { file } = /\.json$/i.test(path)
      ? fromJsonString(FileDescriptorSetSchema, decodeText(bytes), { ignoreUnknownFields: true })
      : fromBinary(FileDescriptorSetSchema, bytes);
    if (file.length > 0 && file.every(({ name }) => name !== "")) return file;
  } catch {
    // The parser's words would not help: the file is something else altogether.
  }
  throw new Error(
    `${path} is not a descriptor set; make one with \`protoc --include_imports -o FILE\` or \`buf build -o FILE\``,
  );
}

function* ancestors(path: string): Generator<string> {
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    yield folder;
    if (folder === dirname(folder)) return;
  }
}

/** Where imports start: for each import of each file, the nearest folder above it from which the import is found. */
function importRoots(sources: readonly string[]): string[] {
  const roots = new Set<string>();
  const seen = new Set(sources);
  for (const source of seen) {
    for (const [, imported = ""] of decodeText(read(source)).matchAll(/\bimport\s+(?:\w+\s+)?["']([^"']+)["']/g)) {
      const candidates = [...roots, ...ancestors(source), ...sources.map(dirname)];
      const root = candidates.find((folder) => existsSync(join(folder, imported)));
      if (root === undefined) continue;
      roots.add(root);
      seen.add(join(root, imported));
    }
  }
  for (const source of sources)
    if (![...ancestors(source)].some((folder) => roots.has(folder))) roots.add(dirname(source));
  return [...roots];
}

/** The commands that write a descriptor set to `output`, best first. */
function compilers(sources: readonly string[], output: string): string[][] {
  const roots = importRoots(sources);
  const module = [...ancestors(sources[0] ?? "")].find((folder) => existsSync(join(folder, "buf.yaml")));
  const protoc = ["protoc", "--include_imports", ...roots.map((root) => `-I${root}`), "-o", output, ...sources];
  const paths = sources.flatMap((source) => ["--path", source]);
  const buf = ["buf", "build", module ?? roots[0] ?? ".", ...paths, "--as-file-descriptor-set", "-o", output];
  return module ? [buf, protoc] : [protoc, buf];
}

function compile(sources: readonly string[]): FileDescriptorProto[] {
  const folder = mkdtempSync(join(tmpdir(), "quorate-"));
  const output = join(folder, "schema.binpb");
  const complaints: string[] = [];
  try {
    for (const [program = "", ...args] of compilers(sources, output)) {
      const { status, error, stderr } = spawnSync(program, args, { encoding: "utf8", timeout: COMPILE_TIMEOUT_MS });
      if (status === 0) return readSet(output);
      if (codeOf(error) === "ENOENT") continue;
      complaints.push(`${program}: ${error ? causeOf(error) : stderr.trim().split("\n").slice(0, 3).join(" ")}`);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const names = sources.map((source) => basename(source)).join(", ");
  if (complaints.length > 0) throw new Error(`cannot compile ${names}: ${complaints.join("; ")}`);
  const set = (sources[0] ?? "").replace(/\.proto$/i, ".binpb");
  const command = compilers(sources, set).find(([program]) => program === "protoc") ?? [];
  const quoted = command.map((word) => (/^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  throw new Error(
    `compiling ${names} needs buf or protoc on the PATH; or run \`${quoted.join(" ")}\` and set \`schema\` to ${basename(set)}`,
  );
}

/** Reads descriptor sets and `.proto` files, by absolute path. Throws an Error that says what to do. */
export function loadSchema(paths: readonly string[]): Schema {
  const sources = paths.filter(isSource);
  const given = [
    ...paths.filter((path) => !isSource(path)).flatMap(readSet),
    ...(sources.length ? compile(sources) : []),
  ];
  const files = new Map(given.map((file) => [file.name, file]));
  const names = paths.map((path) => basename(path)).join(", ");
  let schema: Schema;
  try {
    schema = new Schema(files);
  } catch (error) {
    const missing = missingImports(files).filter((name) => !WELL_KNOWN.has(name));
    const advice = missing.length > 0 ? `; it lacks ${missing.join(", ")}, so make it with --include_imports` : "";
    throw new Error(`cannot use ${names}: ${causeOf(error)}${advice}`);
  }
  if (schema.services.length === 0) throw new Error(`there is no service in ${names}`);
  return schema;
}
