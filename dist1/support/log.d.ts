/** Never give a log a body or a metadata value. */
export type LogFields = Record<string, string | number | boolean | undefined | readonly unknown[]>;
export interface Log {
    debug(fields: LogFields, message: string): void;
    info(fields: LogFields, message: string): void;
    warn(fields: LogFields, message: string): void;
    error(fields: LogFields, message: string): void;
}
export declare const silentLog: Log;
