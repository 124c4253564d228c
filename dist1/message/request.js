import { bodyHeaders } from "./body.js";
import { describesBytes, filterHeaders } from "./headers.js";
export function pathOf(target) {
    const query = target.indexOf("?");
    return query < 0 ? target : target.slice(0, query);
}
export function withBody(request, body) {
    const headers = filterHeaders(request.headers, (name) => !describesBytes(name));
    return { ...request, body, headers: request.dialect === "http" ? [...headers, ...bodyHeaders(body)] : headers };
}
/** Whether some server would read a `..` segment in the path, however it is spelled. */
export function climbs(target) {
    if (!target.includes("..") && !target.includes("%"))
        return false;
    const plain = pathOf(target).replace(/%(?:25)*2e/gi, ".");
    return /(?:[/\\]|%(?:25)*(?:2f|5c))\.\.(?:$|[/\\;#]|%(?:25)*(?:2f|5c|3b|00))/i.test(plain);
}
/** The first value of each query parameter, decoded. */
export function queryOf(target) {
    const query = Object.create(null);
    for (const [name, value] of new URLSearchParams(target.slice(pathOf(target).length)))
        query[name] ??= value;
    return query;
}
