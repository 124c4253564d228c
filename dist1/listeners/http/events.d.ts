import type { ServerResponse } from "node:http";
import type { HeaderList } from "../../message/headers.js";
export declare function openEventStream(response: ServerResponse, extra?: HeaderList): void;
/** `json` has no line break, so no text in it can start another field or event. */
export declare const formatEvent: (name: string, json: string) => string;
