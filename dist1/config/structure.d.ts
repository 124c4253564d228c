import type { Node } from "yaml";
/**
 * Finds repeated keys, and aliases that lead nowhere, into themselves or to too much. The library's own checks take
 * quadratic time, and let loops through.
 */
export declare function checkStructure(root: unknown, complain: (node: Node, message: string) => void): void;
