import { type KubernetesOptions, kubernetesSource } from "../../../src/discovery/kubernetes/source.js";
import { ManualClock } from "../../support/clock.js";
import { scratch } from "../../support/files.js";
import { until } from "../../support/until.js";
import { follow } from "../follow.js";

/** A clock whose retry timers the test fires, without ever running out a request's deadline. */
class RetryClock extends ManualClock {
  readonly retries = new Set<{ ms: number; run: () => void }>();

  override after(ms: number, run: () => void) {
    if (ms >= 10_000) return super.after(ms, run);
    const retry = { ms, run };
    this.retries.add(retry);
    return () => void this.retries.delete(retry);
  }
}

/** Follows the Service "store". It sees only `env` and scratch folders, never this machine's own cluster. */
export function followService(env: object, options: Partial<KubernetesOptions> = {}, serviceAccount = scratch()) {
  const clock = new RetryClock();
  const surroundings = { env: { HOME: scratch(), ...env }, serviceAccount };
  const seen = follow(kubernetesSource({ service: "store", clock, surroundings, ...options }));
  /** Waits until the source is waiting to try again, and lets it. Returns how long it meant to wait. */
  const retry = async () => {
    const due = await until(() => [...clock.retries][0]);
    clock.retries.delete(due);
    due.run();
    return due.ms;
  };
  return { ...seen, clock, retry, has: (...ids: string[]) => until(() => String(seen.ids()) === String(ids)) };
}
