/** Gives items their turns, round and round. Newcomers go first, in an order that differs between sidecars. */
export class Rota {
    #random;
    #items = [];
    #next = 0;
    constructor(random) {
        this.#random = random;
    }
    set(items) {
        const before = new Set(this.#items);
        const now = new Set(items);
        const newcomers = items
            .filter((item) => !before.has(item))
            .map((item) => ({ item, lot: this.#random() }))
            .sort((a, b) => a.lot - b.lot)
            .map(({ item }) => item);
        const waiting = [...this.#items.slice(this.#next), ...this.#items.slice(0, this.#next)];
        this.#items = [...newcomers, ...waiting.filter((item) => now.has(item))];
        this.#next = 0;
    }
    /** The next item that `fits`. Those that do not fit miss their turn. */
    take(fits) {
        for (let tried = 0; tried < this.#items.length; tried++) {
            const item = this.#items[this.#next];
            this.#next = (this.#next + 1) % this.#items.length;
            if (fits(item))
                return item;
        }
        return undefined;
    }
}
