import type { ServerResponse } from "node:http";
import type { HeaderList } from "../../message/headers.js";

export function openEventStream(response: ServerResponse, extra: HeaderList = []): void {
  response.writeHead(200, ["content-type", "text/event-stream", "cache-control", "no-store", ...extra]).flushHeaders();
}

/** `json` has no line break, so no text in it can start another field or event. */
export const formatEvent = (name: string, json: string): string => `event: ${name}\ndata: ${json}\n\n`;
