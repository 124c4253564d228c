export declare function status(admin: string): Promise<void>;
