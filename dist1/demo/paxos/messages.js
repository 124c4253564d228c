// The messages of config/paxos.proto.
/** A replica's no, by the name of its gRPC status. */
export class Refusal extends Error {
    status;
    constructor(status, message) {
        super(message);
        this.status = status;
    }
}
const LARGEST_VALUE = 1024 * 1024;
/** A field that was left out reads as empty, and a slip like that must not be decided for ever. */
export function checkValue(field, value) {
    if (value === "")
        throw new Refusal("INVALID_ARGUMENT", `${field} is empty; give the value to propose`);
    if (Buffer.byteLength(value) > LARGEST_VALUE)
        throw new Refusal("INVALID_ARGUMENT", `${field} is over 1MiB`);
}
