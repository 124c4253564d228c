export declare const DURATION_FORM = "a number with a unit (ms, s, m or h), such as 250ms or 2s, up to 576h";
/** Reads `250ms`, `1.5s` or `1m30s` as milliseconds. */
export declare function parseDuration(text: string): number | undefined;
export declare function formatDuration(ms: number): string;
export declare const SIZE_FORM = "a number of bytes, or a size such as 512KiB, 16MiB or 16Mi";
/** Reads `1024`, `512KiB`, `16Mi`, `1MB` or Helm's `1.6777216e+07` as bytes. */
export declare function parseSize(text: string): number | undefined;
export declare function formatSize(bytes: number): string;
/** A measured time, to the precision worth showing. */
export declare const roundMs: (ms: number) => number;
