/** Gives items their turns, round and round. Newcomers go first, in an order that differs between sidecars. */
export declare class Rota<T> {
    #private;
    constructor(random: () => number);
    set(items: readonly T[]): void;
    /** The next item that `fits`. Those that do not fit miss their turn. */
    take(fits: (item: T) => boolean): T | undefined;
}
