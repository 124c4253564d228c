import { type ServerDuplexStream } from "@grpc/grpc-js";
import type { SchemaSource } from "../../protobuf/source.js";
/** Handles a stream of either version of reflection, with the services of every upstream. */
export declare function reflectionHandler(sources: () => readonly SchemaSource[]): (call: ServerDuplexStream<Buffer, Buffer>) => void;
