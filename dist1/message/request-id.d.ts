export declare const REQUEST_ID = "x-request-id";
/** Returns the id that the headers have, after adding one if they had none. */
export declare function ensureRequestId(headers: string[]): string;
