import { type HeaderList } from "../message/headers.js";
/** A `google.rpc.Status` as the code and trailers of a gRPC response, or undefined if it is garbled. */
export declare function readStatus(status: Buffer): {
    code: number;
    trailers: HeaderList;
} | undefined;
/** The reverse of `readStatus`. What a node sent is checked, since a bad status would end the caller's stream. */
export declare function writeStatus(code: number, trailers: HeaderList): string;
