import type { Stop } from "../../support/clock.js";
import type { AcceptorState } from "./messages.js";
/** One acceptor's state on disk. */
export declare class StateFile {
    #private;
    readonly path: string;
    constructor(folder: string, id: string);
    /** Makes the folder, and on Linux keeps other processes off the file, with a lock that ends with this one. */
    claim(): Promise<Stop>;
    /** Starts blank only if there is no file at all. */
    open(): AcceptorState;
    /** A crash at any point leaves either the old state or the new. */
    save(state: AcceptorState): void;
}
