import { expect, test } from "vitest";
import { stage } from "../call/stage.js";
import { ok } from "../support/http.js";

test("`allow` forbids what its rule does not admit or cannot judge, and asks no node", async () => {
  const interceptors = [{ type: "allow", when: "request.headers['x-key'] == 'hunter2'" }];
  const { call, asked } = await stage({ nodes: [ok], route: { interceptors } });
  for (const headers of [{}, { "x-key": "guess" }]) {
    expect(await call("/x", { headers })).toMatchObject({ status: 403, text: expect.not.stringContaining("hunter2") });
  }
  expect((await call("/x", { headers: { "x-key": "hunter2" } })).status).toBe(200);
  await asked(1);
});

test("`rateLimit` allows its burst, refills at its rate, and is shared by the routes that name it", async () => {
  const { call, clock } = await stage({
    nodes: [ok],
    config: { interceptors: { slow: { type: "rateLimit", perSecond: 0.5, burst: 2 } } },
    routes: [{ match: { path: "/x" }, interceptors: ["slow"] }, { interceptors: ["slow"] }],
  });
  const statuses = async () => [(await call("/x")).status, (await call("/y")).status, (await call("/x")).status];
  expect(await statuses()).toEqual([200, 200, 429]);
  expect(await call()).toMatchObject({ error: "overloaded", headers: { "retry-after": "2" } });
  clock.advance(2000);
  expect(await statuses()).toEqual([200, 429, 429]);
  clock.advance(60_000);
  expect(await statuses()).toEqual([200, 200, 429]);
});

test("interceptors run in their order, so a forbidden call costs no token", async () => {
  const interceptors = [
    { type: "allow", when: "request.path == '/x'" },
    { type: "rateLimit", perSecond: 1 },
  ];
  const { call } = await stage({ nodes: [ok], route: { interceptors } });
  expect([(await call("/y")).status, (await call("/x")).status]).toEqual([403, 200]);
});
