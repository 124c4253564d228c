import type { NodeSpec } from "../cluster/node.js";

/** A node of which a directory knows little more than the address. */
export const foundNode = (address: string, facts: Partial<NodeSpec> = {}): NodeSpec => ({
  id: address,
  address,
  weight: 1,
  zone: undefined,
  labels: {},
  metadata: {},
  ...facts,
});
