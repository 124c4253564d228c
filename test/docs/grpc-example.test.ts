import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/files.js";
import { shopNode, status } from "../support/grpc-node.js";
import { shopClient } from "../support/shop.js";
import { runFile } from "../support/sidecar.js";

test("the gRPC example reads the newest entry for both kinds of caller, and writes with one node failing", async () => {
  const example = readFileSync(join(import.meta.dirname, "../../config/grpc.yaml"), "utf8");
  const folder = scratch({ "grpc.yaml": example.replaceAll("kv.Store", "shop.Store") });
  const scripts = [{ version: "9" }, { version: "10" }, () => Promise.reject(status(14))];
  const [a, b, c] = await Promise.all(scripts.map((script) => shopNode(script)));
  const env = { NODE_A: a.address, NODE_B: b.address, NODE_C: c.address };
  const { call, addresses } = await runFile(join(folder, "grpc.yaml"), { env, anyPorts: true });
  const rpc = shopClient(addresses.grpc);
  expect((await rpc("Get", { key: "k" })).json).toEqual({ version: "10" });
  expect((await call("/shop.Store/Get", { body: { key: "k" } })).json).toEqual({ version: "10" });
  expect((await rpc("Put", { value: "v" })).headers["quorate-votes"]).toBe("2/3");
});
