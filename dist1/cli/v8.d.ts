import type { Stop } from "../support/clock.js";
/**
 * Nearly all that start-up allocates stays alive, which V8 takes as a reason to grow its young generation by some
 * 6 MB that an idle sidecar never uses. This holds it back until the returned function is called.
 */
export declare function holdYoungGeneration(): Stop;
