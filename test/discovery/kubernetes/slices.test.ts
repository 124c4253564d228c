import { expect, test } from "vitest";
import { nodesOf, sliceSchema } from "../../../src/discovery/kubernetes/slices.js";
import { pod } from "./api-server.js";

const slice = (endpoints: object[] | null, more: object = {}) =>
  sliceSchema.parse({
    metadata: { name: "s", resourceVersion: "1" },
    addressType: "IPv4",
    ports: [{ name: "http", port: 80 }],
    endpoints,
    ...more,
  });
const found = (slices: ReturnType<typeof slice>[], wanted = {}) =>
  nodesOf(slices, { serverName: "store", ...wanted })
    .map(({ id, address }) => `${id}=${address}`)
    .sort();

const a = pod("a", "10.0.0.1");
const unready = { conditions: { ready: false } };
const terminating = { conditions: { ready: false, terminating: true } };

test("a node has its pod's name, zone and host", () => {
  const slices = [slice([{ ...a, zone: "eu-1", nodeName: "big" }])];
  expect(nodesOf(slices, { serverName: "store" })).toMatchObject([
    { id: "a", address: "10.0.0.1:80", zone: "eu-1", labels: { nodeName: "big" }, serverName: "store" },
  ]);
});

test("null endpoints, ports and conditions are read as the API documents", () => {
  expect(found([slice(null, { ports: null })])).toEqual([]);
  const unknown = [{ ...a, conditions: null }, pod("b", "10.0.0.2", { conditions: { ready: null } })];
  expect(found([slice(unknown)])).toEqual(["a=10.0.0.1:80", "b=10.0.0.2:80"]);
  expect(found([slice([a], { ports: null })], { port: 81 })).toEqual(["a=10.0.0.1:81"]);
  expect(() => found([slice([a], { ports: [{ name: "http", port: null }] })])).toThrow("set `port` to a number");
});

test("unready pods are left out unless they are asked for", () => {
  const slices = [slice([a, pod("b", "10.0.0.2", unready)])];
  expect([found(slices).length, found(slices, { notReady: true }).length]).toEqual([1, 2]);
});

test("a named port is looked up in each slice, and an unknown one names those that exist", () => {
  const ports = [
    { name: "dns", port: 53, protocol: "UDP" },
    { name: "grpc", port: 90 },
    { name: "http", port: 81 },
  ];
  const slices = [slice([a]), slice([pod("b", "10.0.0.2")], { ports })];
  expect(found(slices, { port: "http" })).toEqual(["a=10.0.0.1:80", "b=10.0.0.2:81"]);
  expect(found(slices, { port: "grpc" })).toEqual(["b=10.0.0.2:90"]);
  expect(() => found(slices, { port: "dns" })).toThrow('no TCP port named "dns"; set `port` to one of http, grpc');
  expect(() => found(slices.slice(1))).toThrow("no single TCP port");
});

test.each([
  ["in both families", [slice([a]), slice([pod("a", "fd00::1")], { addressType: "IPv6" })]],
  ["in two slices", [slice([a]), slice([a])]],
  ["with an old and a new address", [slice([a]), slice([pod("a", "10.0.0.9", terminating)])]],
  ["at the address of a pod that is ending", [slice([a]), slice([pod("0", "10.0.0.1", terminating)])]],
  ["with several addresses", [slice([{ ...a, addresses: ["10.0.0.1", "10.0.0.2"] }])]],
])("a pod listed %s is one node", (_, slices) => {
  for (const order of [slices, slices.toReversed()]) {
    expect(found(order, { notReady: true })).toEqual(["a=10.0.0.1:80"]);
  }
});

test("of two ready addresses, the one in the slice that changed last wins", () => {
  expect(found([slice([a]), slice([pod("a", "10.0.0.2")])])).toEqual(["a=10.0.0.2:80"]);
});

test("endpoints that are no pods go by hostname or address, and count in one family only", () => {
  const v6 = slice([{ addresses: ["fd00::1"] }], { addressType: "IPv6" });
  const v4 = slice([{ addresses: ["10.0.0.1"] }, { addresses: ["10.0.0.2"], hostname: "vm" }]);
  expect(found([v6])).toEqual(["[fd00::1]:80=[fd00::1]:80"]);
  expect(found([v4, v6])).toEqual(["10.0.0.1:80=10.0.0.1:80", "vm=10.0.0.2:80"]);
});
