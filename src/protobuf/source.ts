import { QuorateError } from "../message/error.js";
import type { Schema } from "./schema.js";

/** Where an upstream's schema comes from. */
export interface SchemaSource {
  /** The schema at hand. */
  current(): Schema | undefined;
  /** Why there is none. `reason` says what needs it. */
  lack(reason: string): QuorateError;
  /**
   * Looks for a first or a newer schema, and calls `done` when that is over, or at once if it is too soon to look again.
   * Unless `patient`, the wait is short, and only for the first look. Callers of each kind are called in order.
   */
  refresh(patient: boolean, done: () => void): void;
  close(): void;
}

/** A schema from files, or none at all. */
export function fixedSource(upstream: string, schema: Schema | undefined): SchemaSource {
  return {
    current: () => schema,
    lack: (reason) =>
      new QuorateError(
        "bad_request",
        `${reason}, so set \`schema\` on upstream "${upstream}" to a descriptor set or .proto files`,
      ),
    refresh: (_patient, done) => done(),
    close() {},
  };
}
