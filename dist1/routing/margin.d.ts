import type { Route } from "./route.js";
/** How many more votes can be lost before the route fails. It is negative if the route is failing. */
export declare function marginOf({ options }: Route): number;
