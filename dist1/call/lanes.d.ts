import type { Link } from "../cluster/link.js";
export interface Queued {
    proceed(): void;
}
/** A queue in which only the head is under way. */
export declare class Lane {
    #private;
    join(queued: Queued): void;
    leave(queued: Queued): void;
}
/** An ordered route's lane to each node. */
export declare class Lanes {
    #private;
    to(link: Link): Lane;
}
