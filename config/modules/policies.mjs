import { createHash } from "node:crypto";

/**
 * Passes on a reply once a majority have sent a document that matches its own checksum.
 * @type {import("quorate").PolicyFunction}
 */
export async function validatedMajority(replies, { size }) {
  const intact = ({ bytes, headers }) => createHash("sha256").update(bytes).digest("hex") === headers["x-sha256"];
  const majority = await replies
    .ok()
    .filter(intact)
    .take(Math.floor(size / 2) + 1);
  return majority[0];
}

/**
 * Summarises one numeric field over the nodes that gave it.
 * @type {import("quorate").PolicyFunction<Record<string, number>, { field: string }>}
 */
export async function summary(replies, { options, fail }) {
  const values = (await replies.ok().all()).map(({ body }) => body?.[options.field]).filter(Number.isFinite);
  if (values.length === 0) fail("no_quorum", `no node gave a number for ${options.field}`);
  const meanOf = (numbers) => numbers.reduce((sum, each) => sum + each, 0) / numbers.length;
  const mean = meanOf(values);
  const deviation = Math.sqrt(meanOf(values.map((value) => (value - mean) ** 2)));
  return { count: values.length, min: Math.min(...values), max: Math.max(...values), mean, deviation };
}

/**
 * Gives every node's body by its id, or fails at the first reply that is not ok.
 * @type {import("quorate").PolicyFunction}
 */
export async function allOrFailFast(replies, { fail }) {
  const bodies = [];
  for await (const reply of replies) {
    if (reply.outcome !== "ok") fail("no_quorum", `${reply.node.id}: ${reply.error ?? `status ${reply.status}`}`);
    bodies.push([reply.node.id, reply.body]);
  }
  return Object.fromEntries(bodies);
}
