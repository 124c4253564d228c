import type { Envelope } from "./envelope.js";

/** The sending half of a stream. */
export interface Pipe {
  /** Bytes that were written and have not left yet. */
  readonly backlog: number;
  /** Sends one message made of two parts. `flushed` is called once it has left, so never if the stream breaks. */
  write(head: Buffer, payload: Buffer, flushed?: () => void): void;
  /** Breaks the stream. */
  cut(cause: string): void;
}

/** How many bytes may wait in one stream: enough for a message of the largest size behind another. */
export const sendBufferBytes = (bodyLimit: number): number => Math.max(2 ** 20, 2 * bodyLimit);

/** A payload of the largest size, and what its envelope may add. */
export const largestMessage = (bodyLimit: number): number => bodyLimit + 64 * 1024;

/** Serves the requests that come down one stream. */
export interface Responder {
  /** `oversize` says that only the message's beginning was kept. */
  receive(envelope: Envelope, oversize: boolean): void;
  /** Calls `done` once no request is being served. */
  whenIdle(done: () => void): void;
  /** The stream has ended. */
  close(): void;
}

/** Who a client that can take calls back says it is. */
export interface Claim {
  /** 0 if it has none. */
  readonly id: number;
  /** Stands for the holder of its certificate, if it showed one. */
  readonly identity: string | undefined;
  /** The certificate names this very id. */
  readonly proven: boolean;
}

/** A peer's place among those that dialled in. */
export interface Seat {
  /** Takes a reply to one of this side's calls. */
  receive(envelope: Envelope, oversize: boolean): void;
  leave(): void;
}

export interface Roster {
  /** Gives a seat, or a sentence that says why not. */
  join(claim: Claim, pipe: Pipe): Seat | string;
}
