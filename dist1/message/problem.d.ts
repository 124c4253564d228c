import { type CallReport, type ErrorCode, type QuorateError } from "./error.js";
import type { HeaderList } from "./headers.js";
/** RFC 9457 problem details. With no `type`, the title is the status's own phrase. */
export interface Problem extends Partial<CallReport> {
    readonly title: string | undefined;
    readonly status: number;
    readonly code: ErrorCode;
    readonly detail: string;
}
export declare function problemOf({ code, message, report }: QuorateError): Problem;
/** The headers or metadata that go with an error in any protocol. */
export declare function errorHeaders({ code, retryAfterMs }: QuorateError): HeaderList;
