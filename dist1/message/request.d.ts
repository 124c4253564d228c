import { type Body, type Format } from "./body.js";
import { type HeaderList } from "./headers.js";
/** Whose status codes and bodies a message uses. Gorums speaks `grpc`, and plain HTTP/2 `http`. */
export type Dialect = "http" | "grpc";
export interface Request {
    readonly dialect: Dialect;
    /** POST for gRPC. */
    readonly method: string;
    /** The path and query as they were sent; `/pkg.Service/Method` for gRPC. */
    readonly target: string;
    /** End-to-end headers, without `host` (unless metadata sets it), `content-length` or `quorate-*`. */
    readonly headers: HeaderList;
    readonly body: Body;
}
/** The types of one protobuf method's messages, as the nodes spell them. */
export interface MethodFormats {
    readonly request: Format;
    readonly reply: Format;
}
export declare function pathOf(target: string): string;
export declare function withBody(request: Request, body: Body): Request;
/** Whether some server would read a `..` segment in the path, however it is spelled. */
export declare function climbs(target: string): boolean;
/** The first value of each query parameter, decoded. */
export declare function queryOf(target: string): Record<string, string>;
