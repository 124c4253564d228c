import type { MethodDefinition } from "@grpc/grpc-js";
import { loadSync, type MessageTypeDefinition } from "@grpc/proto-loader";
import { configPath } from "../sidecars.js";
import type { Quorum } from "./messages.js";

export const SERVICE_NAME = "paxos.SinglePaxos";

const definitions = loadSync(configPath("paxos.proto"), { keepCase: true, defaults: true });

export const SERVICE = definitions[SERVICE_NAME] as unknown as Record<
  keyof Quorum | "ClientHandle",
  MethodDefinition<object, object>
>;

/** paxos.proto as encoded FileDescriptorProtos. */
export const DESCRIPTORS = (definitions["paxos.Value"] as MessageTypeDefinition<object, object>).fileDescriptorProtos;
