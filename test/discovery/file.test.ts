import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fileSource } from "../../src/discovery/file.js";
import { ManualClock } from "../support/clock.js";
import { rewrite, scratch } from "../support/files.js";
import { follow, parseList } from "./follow.js";

function followFile(folder: string) {
  const clock = new ManualClock();
  const path = join(folder, "nodes");
  return { clock, path, ...follow(fileSource({ path, parse: parseList, clock })) };
}

test("a file that does not exist yet is an empty list, and is read once it appears", () => {
  const { clock, path, lists, errors, ids } = followFile(scratch());
  expect([lists, errors]).toEqual([[[]], [`${path}: no such file`]]);
  rewrite(path, '["a:1"]');
  clock.advance(1000);
  expect(ids()).toEqual(["a:1"]);
});

test.each<[string, (path: string) => void, RegExp]>([
  ["removed", (path) => rmSync(path), /no such file/],
  ["malformed", (path) => rewrite(path, "[a"), /JSON/],
  ["oversized", (path) => rewrite(path, `[]${" ".repeat(4 * 2 ** 20)}`), /larger than 4MiB/],
])("a file that is %s keeps the last list, and is reported once", (_, spoil, cause) => {
  const { clock, path, lists, errors, ids } = followFile(scratch({ nodes: '["a:1"]' }));
  spoil(path);
  clock.advance(5000);
  expect(errors).toEqual([expect.stringMatching(cause)]);
  expect(lists).toHaveLength(1);
  rewrite(path, '["b:1"]');
  clock.advance(1000);
  expect(ids()).toEqual(["b:1"]);
});

test("a path that is no regular file is an error, not an empty list", () => {
  const folder = scratch();
  mkdirSync(join(folder, "nodes"));
  const { lists, errors } = followFile(folder);
  expect([lists, errors]).toEqual([[], [expect.stringContaining("not a regular file")]]);
});

test("every swap of a ConfigMap's ..data symlink is followed, until the source is stopped", () => {
  const folder = scratch();
  const mount = (generation: number) => {
    mkdirSync(join(folder, `..${generation}`));
    writeFileSync(join(folder, `..${generation}/nodes`), `["n${generation}:1"]`);
    symlinkSync(`..${generation}`, join(folder, "..next"));
    renameSync(join(folder, "..next"), join(folder, "..data"));
  };
  mount(0);
  symlinkSync("..data/nodes", join(folder, "nodes"));
  const { clock, ids, stop } = followFile(folder);
  for (let generation = 1; generation < 6; generation++) {
    mount(generation);
    rmSync(join(folder, `..${generation - 1}`), { recursive: true });
    clock.advance(1000);
    expect(ids()).toEqual([`n${generation}:1`]);
  }
  stop();
  expect(clock.pending).toBe(0);
});
