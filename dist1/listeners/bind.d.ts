import { type ListenAddress } from "../support/address.js";
import { PlainError } from "../support/plain-error.js";
/** Removes a socket file that a killed process left behind. One that something still listens on stays. */
export declare function clearStaleSocket(path: string): Promise<void>;
export declare const cannotListen: (address: ListenAddress, error: unknown) => PlainError;
