export declare function check(file: string): Promise<void>;
