import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";

const KEPT_CHARACTERS = 64_000;
const START_LIMIT_MS = 30_000;
const STOP_LIMIT_MS = 10_000;
/** No case needs a process for this long, so one that hangs cannot hold up the run for ever. */
const LIFE_LIMIT_MS = 30 * 60_000;

/** A process pinned to one core, which the kernel kills should the benchmark die first. */
export class Child {
  readonly #process: ChildProcess;
  readonly #ended: Promise<void>;
  #end: string | undefined;
  #errors = "";
  output = "";

  constructor(
    readonly name: string,
    core: number,
    command: readonly string[],
    environment: NodeJS.ProcessEnv = {},
  ) {
    this.#process = spawn("setpriv", ["--pdeathsig", "KILL", "taskset", "-c", String(core), ...command], {
      env: { ...process.env, ...environment },
      stdio: ["ignore", "pipe", "pipe"],
      timeout: LIFE_LIMIT_MS,
      killSignal: "SIGKILL",
    });
    this.#process.stdout?.setEncoding("utf8").on("data", (text: string) => {
      this.output = (this.output + text).slice(-KEPT_CHARACTERS);
    });
    this.#process.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.#errors = (this.#errors + text).slice(-KEPT_CHARACTERS);
    });
    this.#ended = new Promise((resolve) => {
      this.#process.on("error", (error) => {
        this.#errors += error.message;
      });
      this.#process.on("close", (code, signal) => {
        this.#end = signal ?? `status ${code}`;
        resolve();
      });
    });
  }

  get pid(): number {
    if (this.#end !== undefined || this.#process.pid === undefined) throw this.#failure(`ended with ${this.#end}`);
    return this.#process.pid;
  }

  async until(ready: () => boolean | Promise<boolean>): Promise<void> {
    const deadline = performance.now() + START_LIMIT_MS;
    while (!(await ready())) {
      if (this.#end !== undefined) throw this.#failure(`ended with ${this.#end}`);
      if (performance.now() > deadline) throw this.#failure("did not become ready");
      await sleep(3);
    }
  }

  /** Waits for a clean exit, and gives what was printed. */
  async result(): Promise<string> {
    await this.#ended;
    if (this.#end !== "status 0") throw this.#failure(`ended with ${this.#end}`);
    return this.output;
  }

  /** For a check, which exits 1 to say no. Only a crash also writes to standard error. */
  async verdicts(): Promise<string> {
    await this.#ended;
    return this.#end === "status 1" && this.#errors === "" ? this.output : this.result();
  }

  async stop(): Promise<void> {
    this.#process.kill("SIGTERM");
    const timer = setTimeout(() => this.#process.kill("SIGKILL"), STOP_LIMIT_MS);
    await this.#ended;
    clearTimeout(timer);
  }

  #failure(what: string): Error {
    return new Error(`${this.name} ${what}\n${(this.#errors || this.output).slice(-2000)}`.trim());
  }
}
