import type { Source } from "../../cluster/source.js";
import { type Transport } from "../../cluster/transport.js";
import type { Claim, Pipe, Roster, Seat } from "../../gorums/stream.js";
import type { Address } from "../../support/address.js";
/** The peers that have dialled in. It outlives reloads, and an inbound upstream is only a view of it. */
export declare class InboundPeers implements Roster {
    #private;
    join(claim: Claim, pipe: Pipe): Seat | string;
    /** The connected peers with these ids, or else those that have no id of their own. */
    source(ids: readonly number[] | "anonymous"): Source;
    /** Calls whichever stream the peer has at the time. A health check goes down it too, there being no other way. */
    transport(id: number): Transport;
}
/** The id in the address that `source` gives a peer, which has no real one. */
export declare const peerIdAt: ({ host }: Address) => number;
