import { type FileRegistry } from "@bufbuild/protobuf";
import { type FileDescriptorProto } from "@bufbuild/protobuf/wkt";
export type Descriptors = ReadonlyMap<string, FileDescriptorProto>;
/** The files that come with protobuf, which a descriptor set or a server may leave out. */
export declare const WELL_KNOWN: Descriptors;
/** The named files and all that they import, each after its imports. */
export declare function withDependencies(names: Iterable<string>, files: Descriptors): FileDescriptorProto[];
export declare const missingImports: (files: Descriptors) => string[];
/** Adds the well-known files and JSON names, and forgets missing imports: most are there only for options. */
export declare function completed(given: Descriptors): Descriptors;
/** Throws an Error if a file uses a type that none defines. */
export declare const link: (names: Iterable<string>, files: Descriptors) => FileRegistry;
export declare const bytesOf: (file: FileDescriptorProto) => Uint8Array;
