/**
 * Headers or metadata as `[name, value, name, value…]`, with lower-case names. A flat list keeps repeats and
 * order, and is what Node and undici take without copying. Values of gRPC's `-bin` names are base64.
 */
export type HeaderList = readonly string[];
export declare const NO_HEADERS: HeaderList;
export declare function headerValue(headers: HeaderList, name: string): string | undefined;
export declare function forEachHeader(headers: HeaderList, visit: (name: string, value: string) => void): void;
export declare function filterHeaders(headers: HeaderList, keep: (name: string) => boolean): string[];
/** `later` replaces every header of the same name in `earlier`. */
export declare function overrideHeaders(earlier: HeaderList, later: HeaderList): HeaderList;
/** Repeated headers are joined with commas. */
export declare function headerRecord(headers: HeaderList): Record<string, string>;
/** Whether a header belongs to one hop (RFC 9110, 7.6.1) or to the sidecar, and so is never passed on. */
export declare function staysOnHop(name: string): boolean;
/** Drops what stays on this hop, the headers that `Connection` lists included. */
export declare function endToEnd(headers: HeaderList): string[];
/** Whether a header describes the bytes of a body, and so is wrong once the body is replaced. */
export declare const describesBytes: (name: string) => boolean;
/** Why a user may not set this header, if so. */
export declare function headerNameFault(name: string): string | undefined;
/** Turns a user's text into a header value: UTF-8, and nothing that could end the header. */
export declare function toHeaderValue(name: string, text: string): string;
/** Checks and flattens headers that a user's code gave. */
export declare function toHeaderList(record: Readonly<Record<string, string>>): HeaderList;
