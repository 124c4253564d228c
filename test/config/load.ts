import { join } from "node:path";
import { loadFile } from "../../src/sidecar/load.js";
import { scratch } from "../support/files.js";

type Files = Record<string, string | Uint8Array>;

export const load = (text: string | Uint8Array, env: Record<string, string> = {}, files: Files = {}) =>
  loadFile(join(scratch({ ...files, "q.yaml": text }), "q.yaml"), env);

/** The lines that `quorate check` would print, without the folder. */
export const mistakes = (...args: Parameters<typeof load>): Promise<string[]> =>
  load(...args).then(
    () => [],
    (error) => {
      if (error.name !== "ConfigError") throw error;
      return error.message.replace(/\S*quorate-test-\w+\//g, "").split("\n");
    },
  );
