import { QuorateError } from "../message/error.js";
import type { NodeReply, Replies } from "./types.js";
/** The replies of one call, kept for readers that come at their own pace. */
export declare class Inbox {
    #private;
    readonly arrivals: {
        readonly index: number;
        readonly reply: NodeReply;
    }[];
    /** How many more can come. */
    awaited: number;
    constructor(awaited: number);
    add(index: number, reply: NodeReply, awaited: number): void;
    expect(awaited: number): void;
    /** Makes readers that are still waiting throw, so that their `finally` blocks run. */
    end(reason: QuorateError): void;
    change(): Promise<void>;
}
/** A module that leaves a helper's promise unawaited must not bring the process down when it rejects. */
export declare function handled<T>(promise: Promise<T>): Promise<T>;
export declare class ReplyStream implements Replies {
    #private;
    constructor(inbox: Inbox, keep?: (reply: NodeReply) => boolean);
    [Symbol.asyncIterator](): AsyncIterator<NodeReply>;
    ok(): Replies;
    filter(keep: (reply: NodeReply) => boolean): Replies;
    take(count: number): Promise<NodeReply[]>;
    all(): Promise<NodeReply[]>;
}
