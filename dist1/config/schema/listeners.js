import { resolve } from "node:path";
import { formatListenAddress, isLoopback, parseListenAddress } from "../../support/address.js";
import { checkTls, existingFile, secretFile } from "./context.js";
import { flag, scalar, text } from "./scalars.js";
import { mapping, part, piped, shortOrLong } from "./shapes.js";
export const DEFAULT_ADDRESSES = { http: "127.0.0.1:7400", grpc: "127.0.0.1:7401", admin: "127.0.0.1:7402" };
/** Node would cut a longer one short, and listen there. */
const LONGEST_SOCKET_PATH = process.platform === "linux" ? 107 : 103;
function listener(context, kind) {
    const file = existingFile(context);
    const address = piped(text, (given) => {
        const parsed = parseListenAddress(given);
        if (!("path" in parsed))
            return parsed;
        const path = resolve(context.folder, parsed.path);
        if (Buffer.byteLength(path) <= LONGEST_SOCKET_PATH)
            return { path };
        throw new Error(`a socket's whole path can have at most ${LONGEST_SOCKET_PATH} bytes, and ${path} has more`);
    });
    const long = piped(mapping({
        address: address.default(parseListenAddress(DEFAULT_ADDRESSES[kind])),
        tls: piped(mapping({ cert: file, key: file, ca: file.optional() }), checkTls).optional(),
        token: shortOrLong(text, mapping({ file: secretFile(context) })).optional(),
        open: flag.default(false),
    }), (settings) => {
        const { address: at, token, tls, open } = settings;
        if (kind === "admin" || "path" in at || isLoopback(at.host) || token || tls?.ca || open)
            return settings;
        const ways = "a token, client certificates (tls.ca) or open: true";
        throw new Error(`whoever reaches ${formatListenAddress(at)} could use the sidecar's credentials; write { address: … } with ${ways}`);
    });
    const short = piped(scalar({ type: ["string", "integer", "boolean"] }, "an address, or false", (given) => given), (given, report) => {
        if (/^(false|off|no)$/i.test(given))
            return false;
        return part(long, /^(true|on|yes)$/i.test(given) ? {} : { address: given }, (mistake) => report({ ...mistake, path: [] }));
    });
    return shortOrLong(short, long);
}
export function listen(context) {
    const keys = mapping({
        http: listener(context, "http").prefault(true),
        grpc: listener(context, "grpc").prefault(false),
        admin: listener(context, "admin").prefault(true),
    });
    return piped(keys, (listeners, report) => {
        const taken = new Map();
        for (const [kind, settings] of Object.entries(listeners)) {
            if (!settings || ("port" in settings.address && settings.address.port === 0))
                continue;
            const address = formatListenAddress(settings.address);
            if (taken.has(address))
                report({ path: [kind], message: `listen.${taken.get(address)} uses ${address} too; give each its own` });
            taken.set(address, kind);
        }
        return listeners;
    });
}
