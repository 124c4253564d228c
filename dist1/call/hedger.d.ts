/** When a route asks one more node than it needs. The budget keeps hedges from multiplying an overload. */
export declare class Hedger {
    #private;
    constructor(fixedMs?: number);
    get delayMs(): number;
    record(ms: number, now: number): void;
    earn(): void;
    spend(): boolean;
}
