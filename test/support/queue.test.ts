import fc from "fast-check";
import { expect, test } from "vitest";
import { type Place, Queue } from "../../src/support/queue.js";

test("a queue keeps its order whichever items leave it, and however often", () => {
  const steps = fc.array(fc.oneof(fc.constant("add"), fc.constant("shift"), fc.nat(20)), { maxLength: 60 });
  const matchesAList = fc.property(steps, (script) => {
    const queue = new Queue<number>();
    const places: Place<number>[] = [];
    let list: number[] = [];
    for (const step of script) {
      if (step === "add") list.push(places.push(queue.add(places.length)) - 1);
      else if (step === "shift") expect(queue.shift()).toBe(list.shift());
      else if (places[step]) {
        queue.remove(places[step]);
        list = list.filter((item) => item !== step);
      }
      expect([queue.length, queue.first?.item]).toEqual([list.length, list[0]]);
    }
  });
  fc.assert(matchesAList, { seed: 1, numRuns: 500 });
});
