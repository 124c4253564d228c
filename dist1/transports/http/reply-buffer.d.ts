import { type Exchange, type Failure } from "../../cluster/transport.js";
export declare const tooLarge: ({ limits }: Exchange) => Failure;
/** Takes the bytes of a reply as they come. */
export interface ReplySink {
    /** Says why the reply must be given up, if it must. */
    add(chunk: Buffer): Failure | undefined;
}
/** Gathers one reply's bytes, within the limits. */
export declare class ReplyBuffer implements ReplySink {
    #private;
    constructor(exchange: Exchange);
    add(chunk: Buffer): Failure | undefined;
    /** Joined only on demand, since most replies are never looked at. */
    get bytes(): Buffer;
}
