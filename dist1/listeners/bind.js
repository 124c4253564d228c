import { once } from "node:events";
import { lstatSync, unlinkSync } from "node:fs";
import { connect } from "node:net";
import { formatListenAddress } from "../support/address.js";
import { causeOf, codeOf } from "../support/causes.js";
import { PlainError } from "../support/plain-error.js";
/** Removes a socket file that a killed process left behind. One that something still listens on stays. */
export async function clearStaleSocket(path) {
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket())
        return;
    const probe = connect(path);
    const error = await once(probe, "connect").catch((refusal) => refusal);
    probe.destroy();
    if (codeOf(error) === "ECONNREFUSED")
        unlinkSync(path);
}
export const cannotListen = (address, error) => new PlainError(`cannot listen on ${formatListenAddress(address)}: ${causeOf(error)}`);
