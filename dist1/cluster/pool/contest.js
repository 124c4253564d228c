/** A swap costs a warm cache, so the member must cost this much more than the candidate. */
const MARGIN = Math.log(1.15);
/** Standard errors on top of the margin. Many candidates are tried many times, so luck must count for little. */
const CERTAINTY = 4;
/** The weight of good replies that a candidate needs, however fast they were. */
const ENOUGH = 5;
/** How much better the candidate looks, or undefined if one of the two has shown nothing. */
const leadOf = (candidate, member) => candidate.seen && member.seen ? member.cost - candidate.cost : undefined;
function clearlyBetter(candidate, member) {
    if (candidate.timedWeight < ENOUGH || !member.seen)
        return false;
    // If the two were alike, the candidate's short record would merely have missed the member's bad moments.
    const noise = Math.max(candidate.noise, member.noise);
    const error = Math.sqrt(noise / candidate.timedWeight + noise / Math.max(1, member.weight));
    return member.cost - candidate.cost > MARGIN + CERTAINTY * error;
}
/** Whether more evidence might let the candidate replace the member. */
export function mightBeat(candidate, member) {
    return (leadOf(candidate.calls, member.calls) ?? leadOf(candidate.probes, member.probes) ?? 0) > MARGIN / 2;
}
/** Probes can decide too, unless calls speak against them. */
export function beats(candidate, member) {
    if (clearlyBetter(candidate.calls, member.calls))
        return true;
    return clearlyBetter(candidate.probes, member.probes) && (leadOf(candidate.calls, member.calls) ?? MARGIN) >= MARGIN;
}
/** The `count` items with the lowest rank, in order; the earlier wins a tie. Cheaper than a sort when they are few. */
export function lowest(items, count, rankOf) {
    if (count <= 0)
        return [];
    const best = [];
    for (const item of items) {
        const rank = rankOf(item);
        if (rank >= (best[count - 1]?.rank ?? Number.POSITIVE_INFINITY))
            continue;
        best.splice(best.findLastIndex((other) => other.rank <= rank) + 1, 0, { item, rank });
        if (best.length > count)
            best.pop();
    }
    return best.map(({ item }) => item);
}
