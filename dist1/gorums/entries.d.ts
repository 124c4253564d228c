/** Go ends the whole stream on a string field that is not UTF-8. */
export declare const isWireString: (bytes: string) => boolean;
export declare const entryText: (name: string, value: string) => string;
/** A metadata entry as a header, or undefined if no header could hold it. */
export declare function readEntry(entry: Buffer): [name: string, value: string] | undefined;
