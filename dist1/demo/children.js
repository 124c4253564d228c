import { fork } from "node:child_process";
import { createInterface } from "node:readline";
import { causeOf } from "../support/causes.js";
import { PlainError } from "../support/plain-error.js";
const LIFELINE = new URL("./lifeline.js", import.meta.url);
const STOP_GRACE_MS = 2000;
export const QUORATE = new URL("../cli/main.js", import.meta.url);
function parseLog(line) {
    try {
        return Object(JSON.parse(line));
    }
    catch {
        return {};
    }
}
const eachLine = (input, hear) => void (input && createInterface({ input }).on("line", hear));
/** The processes of one demo. */
export class Children {
    #running = new Map();
    tell;
    #stopping = false;
    constructor(tell) {
        this.tell = tell;
    }
    /** Resolves once the process listens, and rejects with its last words if it ends before that. */
    start({ name, args, env, onLog }) {
        if (this.#stopping)
            return Promise.reject(new PlainError("the demo is stopping"));
        const child = fork(QUORATE, args, {
            env: { ...process.env, ...env },
            execArgv: ["--import", LIFELINE.href],
            stdio: ["ignore", "pipe", "pipe", "ipc"],
            // Ctrl-C then reaches only the demo, which stops its processes itself.
            detached: process.platform !== "win32",
        });
        this.#running.set(child, new Promise((resolve) => child.once("close", () => resolve())));
        return new Promise((resolve, reject) => {
            const lastWords = [];
            let listening = false;
            eachLine(child.stderr, (line) => (listening ? this.tell(`${name}: ${line}`) : lastWords.push(line)));
            eachLine(child.stdout, (line) => {
                const log = parseLog(line);
                if (listening)
                    onLog?.(String(log.msg));
                if (log.msg !== "listening")
                    return;
                listening = true;
                resolve({ pid: child.pid, addresses: log });
            });
            child.on("error", (error) => reject(new PlainError(`${name} did not start: ${causeOf(error)}`)));
            child.once("close", (status, signal) => {
                this.#running.delete(child);
                const how = signal ?? `exit status ${status}`;
                if (!listening)
                    reject(new PlainError(`${name} did not start: ${lastWords.join("\n") || how}`));
                else if (!this.#stopping)
                    this.tell(`${name} (pid ${child.pid}) has ended: ${how}`);
            });
        });
    }
    /** Resolves when every process has gone. */
    async stop() {
        this.#stopping = true;
        const signalAll = (signal) => {
            for (const child of this.#running.keys())
                child.kill(signal);
        };
        signalAll("SIGTERM");
        // A paused process acts on no other signal.
        const overdue = setTimeout(() => signalAll("SIGKILL"), STOP_GRACE_MS);
        await Promise.all(this.#running.values());
        clearTimeout(overdue);
    }
}
