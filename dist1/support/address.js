import { isIPv4, isIPv6 } from "node:net";
export const joinHostPort = (host, port) => `${isIPv6(host) ? `[${host}]` : host}:${port}`;
/** Reads `host`, `host:port`, `[::1]:80` or a URL. Throws an Error that says what is wrong. */
export function parseAddress(text, tlsByDefault = false) {
    const trimmed = text.trim();
    const [, scheme, rest = ""] = /^(?:([a-z][a-z\d+.-]*):\/\/)?(.*)$/is.exec(trimmed) ?? [];
    if (scheme && !/^(http|grpc)s?$/i.test(scheme))
        throw new Error(`use http:// or https://, not ${scheme}://`);
    if (rest.includes("@"))
        throw new Error("an address cannot hold credentials; put them in metadata");
    if (/[?#]/.test(rest))
        throw new Error("an address cannot have a query or a fragment");
    if (isIPv6(rest))
        throw new Error("put an IPv6 address in brackets, as in [::1]:8080");
    if (/^unix:\D/i.test(rest))
        throw new Error("a node is reached over TCP; only a listener can be a Unix socket");
    const secure = scheme === undefined ? undefined : /s$/i.test(scheme);
    const spelled = `${(secure ?? tlsByDefault) ? "https" : "http"}://${rest}`;
    const url = /^[^\s\\,/][^\s\\,]*$/.test(rest) && !/^\d+$/.test(rest) && URL.canParse(spelled) && new URL(spelled);
    // A URL's parser fills in an empty port, and reads 10.0.0.010 as 10.0.0.8 and 10.1 as 10.0.0.1.
    const [authority = ""] = rest.split("/");
    const guessed = url && (authority.endsWith(":") || (isIPv4(url.hostname) && !isIPv4(authority.split(":")[0] ?? "")));
    if (!url || guessed || url.port === "0")
        throw new Error(`"${trimmed}" is not an address such as store-0:8080`);
    return {
        host: url.hostname.replace(/^\[|\]$/g, ""),
        port: Number(url.port || (url.protocol === "https:" ? 443 : 80)),
        authority: url.host,
        secure,
        basePath: url.pathname.replace(/\/+$/, ""),
    };
}
/** The same for every spelling of one place. */
export const placeOf = ({ host, port, basePath }) => joinHostPort(host, port) + basePath;
/** Reads `host:port`, `:port` (every interface), `port` (loopback) or `unix:PATH`. Port 0 is any free port. */
export function parseListenAddress(text) {
    const trimmed = text.trim();
    const path = /^unix:(?:\/\/)?(.+)$/i.exec(trimmed)?.[1];
    if (path)
        return { path };
    const match = /^(?:https?:\/\/)?(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})\/?$/i.exec(trimmed);
    if (!match || Number(match[3]) > 65_535) {
        throw new Error(`"${trimmed}" is not an address such as 127.0.0.1:7400 or unix:/run/quorate.sock`);
    }
    return { host: (match[1] ?? match[2] ?? "127.0.0.1") || "0.0.0.0", port: Number(match[3]) };
}
export const formatListenAddress = (address) => "path" in address ? `unix:${address.path}` : joinHostPort(address.host, address.port);
export const isLoopback = (host) => /^(localhost|::1|(::ffff:)?127(\.\d{1,3}){3})$/i.test(host);
