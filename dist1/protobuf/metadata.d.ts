import { type HeaderList } from "../message/headers.js";
/** The headers that hold as metadata, or the metadata that holds as headers. */
export declare const portable: (headers: HeaderList) => string[];
