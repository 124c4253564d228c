import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { entryText, readEntry } from "../../src/gorums/entries.js";
import { Envelope, methodText, packHead, statusText } from "../../src/gorums/envelope.js";
import { readStatus, writeStatus } from "../../src/gorums/status.js";
import { WIRES } from "../../src/gorums/wire.js";
import { pack, REVERSE, unpack } from "../transports/gorums/peers.js";

const bytes = fc.uint8Array({ maxLength: 300, size: "max" }).map((array) => Buffer.from(array));
const word = fc.stringMatching(/^[a-z.-]{1,200}$/);
const message = fc.record({
  seq: fc.bigInt(0n, 2n ** 64n - 1n),
  method: word,
  entries: fc.array(fc.tuple(word, word)),
  payload: bytes,
});
const latin1 = (text: string) => Buffer.from(text, "latin1");

describe.each(Object.entries(WIRES))("%s", (_name, wire) => {
  test("what a protobuf library writes is read, and a reply repeats any number exactly", () => {
    fc.assert(
      fc.property(message, (sent) => {
        const envelope = new Envelope(wire, pack(wire, sent));
        expect(envelope).toMatchObject({ garbled: false, reverse: sent.seq >= REVERSE, payload: sent.payload });
        expect([envelope.method, (envelope.entries ?? []).map(readEntry)]).toEqual([sent.method, sent.entries]);
        expect(unpack(wire, packHead(wire, latin1(envelope.sequenceText), 0)).seq).toBe(sent.seq);
      }),
      { seed: 71 },
    );
  });

  test("what is written is read by a protobuf library", () => {
    const sequence = fc.oneof(fc.integer({ min: 1, max: 300 }), fc.maxSafeNat().filter(Boolean));
    fc.assert(
      fc.property(message, sequence, fc.boolean(), ({ method, entries, payload }, number, reverse) => {
        const fields = methodText(method) + entries.map(([name, value]) => entryText(name, value)).join("");
        const written = Buffer.concat([packHead(wire, latin1(fields), payload.length, number, reverse), payload]);
        const seq = BigInt(number) | (reverse ? REVERSE : 0n);
        expect(unpack(wire, written)).toMatchObject({ seq, method, entries, payload });
        expect(new Envelope(wire, written)).toMatchObject({ sequence: number, reverse });
      }),
      { seed: 72 },
    );
  });

  test("a message cut inside its payload is garbled, and keeps its own number", () => {
    fc.assert(
      fc.property(fc.nat(), bytes, fc.nat(), (number, payload, cut) => {
        fc.pre(payload.length > 0);
        const short = pack(wire, { seq: BigInt(number), payload }).subarray(0, -1 - (cut % payload.length));
        expect(new Envelope(wire, short)).toMatchObject({ garbled: true, sequence: number });
      }),
      { seed: 73 },
    );
  });

  test("no damage makes the reader throw or yield bytes that were not sent", () => {
    fc.assert(
      fc.property(message, fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { minLength: 1 }), (sent, damage) => {
        const damaged = pack(wire, { ...sent, status: { code: 3, message: "no" } });
        for (const [at, byte] of damage) damaged[at % damaged.length] = byte;
        const { payload, status, entries } = new Envelope(wire, damaged);
        if (status) expect(readStatus(status)?.code ?? 0).toBeLessThanOrEqual(16);
        for (const entry of entries ?? []) expect(readEntry(entry)?.join("") ?? "").not.toMatch(/[\r\n\0]/);
        expect(damaged.includes(payload)).toBe(true);
      }),
      { seed: 74, numRuns: 2000 },
    );
  });
});

test("a status survives the way to trailers and back", () => {
  const wire = WIRES.gorums;
  const details = fc.array(word.map((url) => Buffer.from(`\n\x01${url[0]}`)));
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 16 }), fc.string({ unit: "grapheme" }), details, (code, text, list) => {
      const status = { code, message: text, details: list };
      const { trailers } = readStatus(new Envelope(wire, pack(wire, { seq: 1n, status })).status);
      expect(trailers.join("")).toMatch(/^[ -~]*$/);
      expect(unpack(wire, packHead(wire, latin1(statusText(writeStatus(code, trailers))), 0)).status).toEqual(status);
    }),
    { seed: 75 },
  );
});

test("a node's broken message and details are mended or left out, so that a Go caller can read the status", () => {
  const details = latin1("\x1a\x03\n\x01\xff\x1a\x01\n\x1a\x09").toString("base64");
  const status = writeStatus(3, ["grpc-message", "a%FFb%", "grpc-status-details-bin", details]);
  expect(latin1(status)).toEqual(Buffer.from("\x08\x03\x12\x06a\uFFFDb%"));
});
