import { climbs } from "../../message/request.js";
/** What RFC 9113, 6.5.2 adds to each field's name and value when it sizes a list of headers. */
const FIELD_OVERHEAD = 32;
/** A request's headers as `node:http2` takes them, with their size. */
export class RequestHead {
    fields = Object.create(null);
    /** Starts with room for `:scheme` and `:authority`. */
    size = 256;
    constructor(method, path, authority) {
        this.add(":method", method);
        this.add(":path", path);
        this.fields[":authority"] = authority;
    }
    add(name, value) {
        const { fields } = this;
        this.size += name.length + value.length + FIELD_OVERHEAD;
        const earlier = fields[name];
        if (name === "host")
            fields[":authority"] = value;
        else if (earlier === undefined)
            fields[name] = value;
        else if (Array.isArray(earlier))
            earlier.push(value);
        else
            fields[name] = [String(earlier), value];
    }
}
/** Why this target cannot be asked of the node, if so. Some servers end the connection on a malformed `:path`. */
export function pathFault({ basePath }, target) {
    if (/[^!-~\x80-\xff]/.test(target))
        return { error: "the path needs percent-encoding", sent: false, fault: false };
    if (!basePath || !climbs(target))
        return undefined;
    return { error: "the path would leave the node's base path", sent: false, fault: false };
}
