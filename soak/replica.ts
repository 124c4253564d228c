import { randomInt } from "node:crypto";
import { once } from "node:events";
import type { Server, Socket } from "node:net";
import { decode, encode, type Protocol } from "./messages.js";
import { createNodeServer, type Respond } from "./servers.js";
import type { Verdict } from "./verdict.js";

export const FAULTS = ["killed", "paused", "slowed", "reset", "cut off", "lying"] as const;
export type Fault = (typeof FAULTS)[number];

const SLOW_MS = 80;

/** A node that repeats what it is sent unless it has a fault, and that notices a write which comes twice. */
export class Replica {
  readonly id: string;
  /** Below the ephemeral range, so that no connection takes it while the replica is down. */
  port = 0;
  /** The highest call that it has answered with no fault. */
  latest = 0;
  readonly #protocol: Protocol;
  readonly #verdict: Verdict;
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  readonly #written: Uint8Array;
  readonly #held: (() => void)[] = [];
  #fault: Fault | undefined;

  constructor(id: string, protocol: Protocol, calls: number, verdict: Verdict) {
    this.id = id;
    this.#protocol = protocol;
    this.#verdict = verdict;
    this.#written = new Uint8Array(calls + 1);
    this.#server = createNodeServer(protocol, (method, message, respond) => this.#serve(method, message, respond));
    this.#server.on("connection", (socket) =>
      this.#sockets.add(socket.on("close", () => this.#sockets.delete(socket))),
    );
  }

  async start(): Promise<void> {
    do this.port = randomInt(20_000, 30_000);
    while (!(await this.#listen().catch(() => false)));
  }

  suffer(fault: Fault): void {
    this.#fault = fault;
    if (fault === "killed") this.stop();
  }

  async heal(): Promise<void> {
    if (this.#fault === "killed") await this.#listen();
    this.#fault = undefined;
    for (const answer of this.#held.splice(0)) answer();
  }

  stop(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #listen(): Promise<unknown> {
    return once(this.#server.listen({ port: this.port, host: "127.0.0.1", backlog: 4096 }), "listening");
  }

  #serve(method: string, message: Buffer, respond: Respond): void {
    const call = decode(this.#protocol, message);
    if (method.endsWith("Write")) {
      if (this.#written[call]) this.#verdict.object(`write ${call} reached ${this.id} twice`);
      this.#written[call] = 1;
    }
    const fault = this.#fault;
    const answer = (): void => respond(fault === "lying" ? encode(this.#protocol, call + 1) : message, false);
    if (fault === "paused") this.#held.push(answer);
    else if (fault === "slowed") setTimeout(answer, SLOW_MS);
    else if (fault === "reset" || fault === "cut off") {
      if (fault === "cut off") respond(message, true);
      const sockets = [...this.#sockets];
      setTimeout(() => {
        for (const socket of sockets)
          if (!socket.destroyed) socket[fault === "reset" ? "resetAndDestroy" : "destroy"]();
      }, 2);
    } else answer();
    if (!fault) this.latest = Math.max(this.latest, call);
  }
}
