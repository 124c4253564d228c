import { expect, test } from "vitest";
import { eventually, stage, WRITE } from "../call/stage.js";
import { answers, hangs, httpNode, ok, refuses, type Script, says } from "../support/http.js";

async function mirrored(script: Script, mirror: object = {}, route: object = {}) {
  const shadow = await httpNode(script);
  const staged = await stage({
    nodes: [ok],
    upstream: { metadata: { authorization: "the store's" } },
    config: { upstreams: { shadow: { nodes: [shadow.address] } } },
    route: { mirror: [{ upstream: "shadow", ...mirror }], ...route },
  });
  const counted = (result: string) => eventually(() => staged.metric("quorate_mirror_calls_total", { result }));
  return { ...staged, shadow, counted };
}

test.each([
  ["same", says('{ "v": 1.0 }'), true],
  ["same", says({ v: 1, at: 5 }), { ignore: ["at"] }],
  ["different", says({ v: 2 }), true],
  ["different", says({ v: 1 }, 404), true],
  ["uncompared", says({ v: 2 }), false],
  ["failed", answers(500), true],
  ["failed", refuses, true],
])("a copy is counted as %s, and the answer is unchanged", async (result, script, compare) => {
  const { call, counted, metric } = await mirrored(script, { compare });
  expect(await call()).toMatchObject({ status: 200, json: { v: 1 } });
  await counted(result).toBe(1);
  expect(await metric("quorate_calls_total")).toBe(1);
});

test("a hung mirror delays neither the answer nor a shutdown, and gets no other upstream's credentials", async () => {
  const { call, shadow, sidecar } = await mirrored(hangs);
  expect((await call("/x?q=1", WRITE)).status).toBe(200);
  await eventually(() => shadow.seen).toMatchObject([{ method: "PUT", url: "/x?q=1", json: WRITE.body }]);
  expect(shadow.seen[0]!.headers).not.toHaveProperty("authorization");
  await sidecar.stop();
});

test("only its share of the admitted calls is copied", async () => {
  const interceptors = [{ type: "allow", when: "request.path == '/x'" }];
  const { call, counted, shadow } = await mirrored(ok, { share: "25%" }, { interceptors });
  for (let i = 0; i < 8; i++) await Promise.all([call("/x"), call("/forbidden")]);
  await counted("same").toBe(2);
  expect(shadow.seen.map(({ url }) => url)).toEqual(["/x", "/x"]);
});
