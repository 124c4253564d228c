import { Metadata } from "@grpc/grpc-js";
import { QuorateError } from "../../message/error.js";
import { type HeaderList } from "../../message/headers.js";
/** Splits a caller's metadata into what goes on to the nodes and the `quorate-*` controls. */
export declare function splitMetadata(rawHeaders: HeaderList): {
    headers: string[];
    controls: string[];
};
export declare function parseTimeout(header: string | string[] | undefined): number | undefined | QuorateError;
/** An HTTP node's header may hold what metadata cannot: such a name is left out, and such a byte percent-encoded. */
export declare function toMetadata(...lists: HeaderList[]): Metadata;
