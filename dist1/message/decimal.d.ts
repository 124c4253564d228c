/** A number exactly as it was written: `sign × 0.digits × 10^exponent`. */
export declare class Decimal {
    #private;
    readonly text: string;
    /** `text` is a JSON number. */
    constructor(text: string);
    static isSpelledBy(text: string): boolean;
    /** The same for every spelling of one number. */
    get canonical(): string;
    compare(other: Decimal): number;
    toNumber(): number;
}
