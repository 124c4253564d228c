import type { Lab } from "../harness/lab.js";
import type { Result } from "../report/result.js";

export interface Case {
  readonly name: string;
  readonly title: string;
  run(lab: Lab): Promise<Result>;
}
