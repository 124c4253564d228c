export function openEventStream(response, extra = []) {
    response.writeHead(200, ["content-type", "text/event-stream", "cache-control", "no-store", ...extra]).flushHeaders();
}
/** `json` has no line break, so no text in it can start another field or event. */
export const formatEvent = (name, json) => `event: ${name}\ndata: ${json}\n\n`;
