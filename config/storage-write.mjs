import { randomUUID } from "node:crypto";

/** The body's text, if it is a JSON object that has `value`. */
function textOf({ bytes }) {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes).trim();
    return Object.hasOwn(JSON.parse(text), "value") ? text : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Gives a write a version above that of every write which has finished.
 * @type {NonNullable<import("quorate").InterceptorHooks["call"]>}
 */
export default async function write({ request, call, fail }, next) {
  const text = textOf(request) ?? fail("bad_request", 'the body must be a JSON object such as {"value": "hello"}');

  const latest = await call("store", { path: request.path }, { policy: "freshest" });
  if (latest.outcome !== "ok" && latest.status !== 404) return latest;
  const [counter] = latest.outcome === "ok" ? latest.body.version : [0];
  // Rival writes may pick the same counter. The id orders them, the same way on every replica.
  const version = [counter + 1, randomUUID()];

  // Added as text, since JavaScript would round the value's numbers. As the last key, it overrides a caller's version.
  const body = Buffer.from(`${text.slice(0, -1)},"version":${JSON.stringify(version)}}`);
  return next({ body, headers: { "content-type": "application/json" } });
}
