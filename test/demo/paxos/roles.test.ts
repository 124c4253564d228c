import { setImmediate as settle } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { Acceptor, BLANK } from "../../../src/demo/paxos/acceptor.js";
import { roundAbove } from "../../../src/demo/paxos/proposer.js";
import { Roles } from "../../../src/demo/paxos/roles.js";
import { ManualClock } from "../../support/clock.js";

test("each round belongs to one proposer, whose next is at most three away", () => {
  for (let rnd = 0; rnd < 30; rnd++) {
    const rounds = [0, 1, 2].map((index) => roundAbove(rnd, index));
    expect(rounds.toSorted((a, b) => a - b)).toEqual([rnd + 1, rnd + 2, rnd + 3]);
    expect(rounds.map((round) => round % 3)).toEqual([1, 2, 0]);
  }
});

test("an acceptor promises a round once, and votes for one value in it", () => {
  const acceptor = new Acceptor(BLANK, () => {});
  acceptor.prepare({ rnd: 4 });
  expect(() => acceptor.prepare({ rnd: 4 })).toThrow("stale");
  expect(() => acceptor.accept({ rnd: 3, val: "a" })).toThrow("stale");
  acceptor.accept({ rnd: 4, val: "a" });
  expect(() => acceptor.accept({ rnd: 4, val: "b" })).toThrow("another value");
  expect(acceptor.prepare({ rnd: 5 })).toEqual({ rnd: 5, vrnd: 4, vval: "a" });
});

test("an acceptor that cannot save promises nothing", () => {
  const acceptor = new Acceptor(BLANK, () => {
    throw new Error("the disk is full");
  });
  expect(() => acceptor.prepare({ rnd: 1 })).toThrow("the disk is full");
  expect(acceptor.rnd).toBe(0);
});

function cutOffReplica() {
  const clock = new ManualClock();
  const tries = vi.fn(() => Promise.reject(new Error("no quorum")));
  const quorum = { Ping: tries, Prepare: tries, Accept: tries, Commit: tries };
  const roles = new Roles(new Acceptor(BLANK, () => {}), { index: 1, quorum, clock, random: () => 0.5 });
  const leave = roles.handleClient("a", () => {});
  async function triesAfter(ms: number) {
    for (let passed = 0; passed < ms; passed += 10) {
      clock.advance(10);
      await settle();
    }
    return tries.mock.calls.length;
  }
  return { roles, leave, triesAfter };
}

test("a follower leaves a request to the leader for a second, and then proposes it itself", async () => {
  const { triesAfter } = cutOffReplica();
  expect(await triesAfter(1000)).toBe(0);
  expect(await triesAfter(500)).toBe(1);
});

test("a new leader proposes at once, backs off, and stops when its client has gone", async () => {
  const { roles, leave, triesAfter } = cutOffReplica();
  roles.proposer.lead(true);
  expect(await triesAfter(10)).toBe(1);
  expect(await triesAfter(200)).toBe(4);
  leave();
  expect(await triesAfter(2000)).toBe(4);
});
