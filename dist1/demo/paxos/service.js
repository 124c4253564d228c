import { loadSync } from "@grpc/proto-loader";
import { configPath } from "../sidecars.js";
export const SERVICE_NAME = "paxos.SinglePaxos";
const definitions = loadSync(configPath("paxos.proto"), { keepCase: true, defaults: true });
export const SERVICE = definitions[SERVICE_NAME];
/** paxos.proto as encoded FileDescriptorProtos. */
export const DESCRIPTORS = definitions["paxos.Value"].fileDescriptorProtos;
