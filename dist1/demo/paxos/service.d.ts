import type { MethodDefinition } from "@grpc/grpc-js";
import type { Quorum } from "./messages.js";
export declare const SERVICE_NAME = "paxos.SinglePaxos";
export declare const SERVICE: Record<keyof Quorum | "ClientHandle", MethodDefinition<object, object>>;
/** paxos.proto as encoded FileDescriptorProtos. */
export declare const DESCRIPTORS: Buffer<ArrayBufferLike>[];
