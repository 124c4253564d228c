import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { StateFile } from "../../../src/demo/paxos/state-file.js";
import { scratch } from "../../support/files.js";

/** Users have files like this one. Never change it: add another for a later version. */
const VERSION_1 = String.raw`{"version":1,"id":"r2","rnd":7,"vrnd":5,"vval":"åpples \"and\"\npears","sha256":"f74597b7be194d448e6aa1330db6bc0d9a472d8622bd15a8b05237968d792712"}
`;
const STATE = { rnd: 7, vrnd: 5, vval: 'åpples "and"\npears' };

const fileWith = (content: string | Uint8Array, id = "r2") => new StateFile(scratch({ [`${id}.json`]: content }), id);

test("a version 1 file opens", () => {
  expect(fileWith(VERSION_1).open()).toEqual(STATE);
});

test("a new acceptor starts blank, and saves in version 1", () => {
  const file = new StateFile(scratch(), "r2");
  expect(file.open()).toEqual({ rnd: 0, vrnd: 0, vval: "" });
  file.save(STATE);
  expect(readFileSync(file.path, "utf8")).toBe(VERSION_1);
});

test("a file that is cut short or has any byte changed is refused, and left as it is", () => {
  const whole = Buffer.from(VERSION_1.trimEnd());
  const file = fileWith("");
  for (let at = 0; at < whole.length; at++) {
    for (const damaged of [whole.subarray(0, at), whole.map((byte, i) => (i === at ? byte ^ 1 : byte))]) {
      writeFileSync(file.path, damaged);
      expect(() => file.open()).toThrow(`cannot use the state file ${file.path}: it `);
      expect(readFileSync(file.path).equals(damaged)).toBe(true);
    }
  }
});

test("a later format, another acceptor's file and an unreadable one are each refused by name", () => {
  expect(() => fileWith('{"version":2}').open()).toThrow("format version 2");
  expect(() => fileWith(VERSION_1, "r1").open()).toThrow('it belongs to "r2"');
  const file = new StateFile(scratch(), "r1");
  mkdirSync(file.path);
  expect(() => file.open()).toThrow("it is a folder");
});

test("a save that a crash cut short leaves the state before it", () => {
  const file = fileWith(VERSION_1);
  writeFileSync(`${file.path}.next`, '{"version":1,"id":"r2","rnd":8');
  expect(file.open()).toEqual(STATE);
});

test.runIf(process.platform === "linux")("two acceptors cannot share a file", async () => {
  const folder = join(scratch(), "made/now");
  const release = await new StateFile(folder, "r1").claim();
  await expect(new StateFile(folder, "r1").claim()).rejects.toThrow("in use by another acceptor");
  release();
});
