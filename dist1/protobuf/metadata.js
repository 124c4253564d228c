import { filterHeaders } from "../message/headers.js";
/** Whether a header is about one protocol's framing or content, and so means nothing in the other. */
function staysInDialect(name) {
    switch (name) {
        case "accept":
        case "accept-charset":
        case "accept-encoding":
        case "accept-ranges":
        case "content-type":
        case "content-length":
        case "content-encoding":
        case "content-md5":
        case "content-digest":
        case "content-range":
        case "repr-digest":
        case "digest":
        case "range":
        case "vary":
        case "date":
            return true;
        default:
            return name.startsWith("grpc-");
    }
}
const crosses = (name) => !staysInDialect(name);
/** The headers that hold as metadata, or the metadata that holds as headers. */
export const portable = (headers) => filterHeaders(headers, crosses);
