/** Resolves when this process is asked to stop. */
export declare const stopSignal: () => Promise<undefined>;
