/** Where a node is. */
export interface Address {
    /** A name or an IP address, without brackets. */
    readonly host: string;
    readonly port: number;
    /** `host:port` as a `Host` header spells it. */
    readonly authority: string;
    /** Undefined when the address has no scheme, which leaves the choice to the upstream's `tls`. */
    readonly secure: boolean | undefined;
    /** Empty, or a path with no trailing slash that goes before each request's. */
    readonly basePath: string;
}
export declare const joinHostPort: (host: string, port: number) => string;
/** Reads `host`, `host:port`, `[::1]:80` or a URL. Throws an Error that says what is wrong. */
export declare function parseAddress(text: string, tlsByDefault?: boolean): Address;
/** The same for every spelling of one place. */
export declare const placeOf: ({ host, port, basePath }: Address) => string;
export type ListenAddress = {
    readonly host: string;
    readonly port: number;
} | {
    readonly path: string;
};
/** Reads `host:port`, `:port` (every interface), `port` (loopback) or `unix:PATH`. Port 0 is any free port. */
export declare function parseListenAddress(text: string): ListenAddress;
export declare const formatListenAddress: (address: ListenAddress) => string;
export declare const isLoopback: (host: string) => boolean;
