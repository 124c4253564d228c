import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { Reply } from "../../src/message/reply.js";
import { type AgreeOptions, agree } from "../../src/policies/agree.js";
import { seeded } from "../support/random.js";
import { alter, doc, SEEDED, spell } from "./documents.js";
import { cel, decide, permutations, replyOf } from "./tallies.js";

const policy = (options: Partial<AgreeOptions> = {}) => agree("", { quorum: "all", ignore: [], ...options });
const agreeing = (replies: (string | Reply)[], options?: Partial<AgreeOptions>) =>
  decide(
    policy(options),
    replies.map((each) => (typeof each === "string" ? replyOf(each) : each)),
  ).result;

test("respelling JSON never changes agreement", () => {
  const property = fc.property(doc, fc.nat(), (value, seed) => {
    const random = seeded(seed);
    const texts = [spell(value, random), spell(value, random), spell(value, random)];
    expect(agreeing(texts)).toBe("ok");
    expect(agreeing(texts, { by: cel("reply.body") })).toBe("ok");
  });
  fc.assert(property, SEEDED);
});

test("changing a value always does, however deep and slight the change", () => {
  const property = fc.property(doc, fc.nat(), (value, seed) => {
    const random = seeded(seed);
    expect(agreeing([spell(value, random), spell(alter(value, random), random)])).toBe("disagreement");
  });
  fc.assert(property, SEEDED);
});

test.each([
  ["9007199254740993", "9007199254740992"],
  ["1", '"1"'],
  ["[1,2]", "[2,1]"],
  ['{"a":null}', "{}"],
  ["[]", "{}"],
  ["1e400", "1e401"],
])("%s and %s differ", (a, b) => {
  expect(agreeing([a, b])).toBe("disagreement");
});

test("zero has one meaning in every spelling", () => {
  expect(agreeing(["0", "-0", "0.0", "0e9", "-0.0E-3"])).toBe("ok");
});

test("the status is part of what a node says", () => {
  expect(agreeing([replyOf("{}", 200), replyOf("{}", 201)])).toBe("disagreement");
});

test("compression is not", () => {
  const packed = [
    ["gzip", gzipSync],
    ["br", brotliCompressSync],
    ["deflate", deflateSync],
  ] as const;
  const replies = packed.map(([coding, pack]) => replyOf(pack('{"a": 1}'), 200, { "content-encoding": coding }));
  expect(agreeing([...replies, '{"a":1}'])).toBe("ok");
});

test("text is compared by its bytes", () => {
  const text = (body: string) => replyOf(body, 200, { "content-type": "text/plain" });
  expect(agreeing([text("1.0"), text("1.0")])).toBe("ok");
  expect(agreeing([text("1.0"), text("1")])).toBe("disagreement");
});

test("ignored paths are left out, and nothing else is", () => {
  const ignore = [["by"], ["items", "*", "seen"]];
  const first = '{"by":"a","items":[{"id":1,"seen":1}],"meta":{"by":1}}';
  expect(agreeing([first, '{"items":[{"id":1,"seen":2}],"meta":{"by":1}}'], { ignore })).toBe("ok");
  expect(agreeing([first, '{"items":[{"id":2,"seen":1}],"meta":{"by":1}}'], { ignore })).toBe("disagreement");
  expect(agreeing([first, '{"items":[{"id":1,"seen":1}],"meta":{"by":2}}'], { ignore })).toBe("disagreement");
});

test("`by` compares only its value, and fails a node on which it cannot be evaluated", () => {
  const replies = ["{}", '{"v":1,"x":1}', '{"v":1.0,"x":2}'].map((text) => replyOf(text));
  const { answer, errors } = decide(policy({ quorum: 2, by: cel("reply.body.v") }), replies);
  expect(answer).toMatchObject({ node: "b", votes: 2 });
  expect(errors).toEqual(["`reply.body.v` failed: No such key: v"]);
});

test("`by` tells equal bodies apart by their headers", () => {
  const replies = ["1", "2"].map((etag) => replyOf("{}", 200, { etag }));
  expect(agreeing(replies, { by: cel("reply.headers.etag") })).toBe("disagreement");
});

test.each([
  ["too deep", "[".repeat(300) + "]".repeat(300)],
  ["malformed", '{"a":'],
])("bodies that are %s give the same result in any order", (_, odd) => {
  for (const order of permutations([0, 1, 2])) {
    const among = (...texts: string[]) =>
      decide(
        policy({ quorum: 2 }),
        texts.map((text) => replyOf(text)),
        order,
      ).text;
    expect(among(odd, "{}", odd)).toBe(odd);
    expect(among(odd, "{}", "{ }")).toBe("{}");
  }
});
