/** A running count of some nodes. */
export class Votes {
    weight = 0;
    /** Nodes in each zone, if the quorum is of zones. */
    zones;
    constructor(byZone) {
        this.zones = byZone ? new Map() : undefined;
    }
    add({ weight, zone }, sign = 1) {
        this.weight += sign * weight;
        this.zones?.set(zone, (this.zones.get(zone) ?? 0) + sign);
    }
}
const majorityOf = (count) => Math.floor(count / 2) + 1;
function countOf(byZone) {
    return (voters) => {
        const votes = new Votes(byZone);
        if (voters)
            for (const voter of voters)
                votes.add(voter);
        return votes;
    };
}
const countVotes = countOf(false);
const countZones = countOf(true);
function neededOf(quorum, size) {
    if (typeof quorum === "number")
        return quorum;
    if (quorum === "majority")
        return majorityOf(size);
    if (quorum === "all")
        return Math.max(1, size);
    if ("byzantine" in quorum)
        return majorityOf(size + quorum.byzantine);
    // The allowance keeps a product that is whole but for rounding from going up by one.
    return Math.max(1, Math.ceil((size * quorum.percent) / 100 - 1e-9));
}
/** The nodes that each zone needs. Missing nodes are taken to belong to zones that are short of an even spread. */
function zoneMajorities({ nodes, missing, zones }) {
    const found = countZones(nodes).zones ?? new Map();
    const names = zones ?? [...found.keys()].filter((zone) => zone !== undefined);
    const even = Math.ceil((nodes.length + missing) / names.length);
    return names.map((zone) => {
        const here = found.get(zone) ?? 0;
        return [zone, majorityOf(here + Math.min(missing, Math.max(0, even - here)))];
    });
}
function zoneRule(quorum, electorate) {
    const majorities = zoneMajorities(electorate);
    const needed = neededOf(quorum, majorities.length);
    const spareInHeldZones = (votes, more) => majorities
        .map(([zone, majority]) => (votes.zones?.get(zone) ?? 0) + (more?.zones?.get(zone) ?? 0) - majority)
        .filter((spare) => spare >= 0);
    return {
        unit: "zone",
        needed,
        size: majorities.length,
        count: countZones,
        holds: (votes, more) => spareInHeldZones(votes, more).length >= needed,
        margin(votes) {
            const spare = spareInHeldZones(votes).sort((a, b) => a - b);
            if (spare.length < needed)
                return spare.length - needed;
            return spare.slice(0, spare.length - needed + 1).reduce((sum, each) => sum + each + 1, -1);
        },
    };
}
class VoteRule {
    unit = "vote";
    needed;
    size;
    count = countVotes;
    constructor(needed, size) {
        this.needed = needed;
        this.size = size;
    }
    holds(votes, more) {
        return votes.weight + (more?.weight ?? 0) >= this.needed;
    }
    margin(votes) {
        return votes.weight - this.needed;
    }
}
export const isZoned = (quorum) => typeof quorum === "object" && "zones" in quorum;
export function ruleFor(quorum, electorate) {
    if (isZoned(quorum))
        return zoneRule(quorum.zones, electorate);
    return new VoteRule(neededOf(quorum, electorate.votes), electorate.votes);
}
