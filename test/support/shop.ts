import { grpcClient } from "./grpc-client.js";
import { type Script, shopNode } from "./grpc-node.js";
import { descriptorSet, pack, registry, unpack } from "./protos.js";
import { listOf, type Setup, startSidecar } from "./sidecar.js";

export const SCHEMA_FILE = { files: { "shop.binpb": descriptorSet }, upstream: { schema: "shop.binpb" } };

/** Calls shop.Store over gRPC, with ProtoJSON in and out. */
export function shopClient(address: string) {
  const { call } = grpcClient(address);
  return async (name: string, json: object = {}, metadata?: Record<string, string | Buffer>, timeoutMs?: number) => {
    const { input, output } = registry.getService("shop.Store")!.methods.find((method) => method.name === name)!;
    const result = await call(`/shop.Store/${name}`, pack(input.typeName, json), metadata, timeoutMs);
    const all = result.messages.map((message) => unpack(output.typeName, message));
    return { ...result, all, json: all.at(-1) };
  };
}

/** A sidecar before grpc-js nodes a, b, c…, with a caller of each kind. */
export async function startShop(scripts: Script[], setup: Setup = {}, nodeOptions?: Parameters<typeof shopNode>[1]) {
  const nodes = await Promise.all(scripts.map((script) => shopNode(script, nodeOptions)));
  const upstream = { protocol: "grpc", nodes: listOf(nodes), ...setup.upstream };
  const sidecar = await startSidecar({ grpc: true, ...setup, upstream });
  return {
    ...sidecar,
    nodes,
    rpc: shopClient(sidecar.addresses.grpc),
    post: (name: string, body: unknown = {}, headers = {}) => sidecar.call(`/shop.Store/${name}`, { body, headers }),
  };
}
