import { lowest } from "./contest.js";
/** Among failing nodes, a member stays unless another fails this much less often. */
const INCUMBENCY = 0.25;
export const isSound = ({ grade }) => grade === "good" || grade === "unmeasured";
const badness = ({ evidence, node, active }) => (node.link.state === "suspected" ? 2 : evidence.failureShare) - (active ? INCUMBENCY : 0);
/**
 * Who should be active, short of any contest: the sound members, then the best measured nodes up to `size`,
 * then unmeasured and at last the least bad ones up to `min`.
 */
export function fillSeats(standings, { size, min }) {
    const seated = new Set(standings.filter((standing) => standing.active && isSound(standing)));
    const fill = (limit, grade, rankOf) => {
        if (seated.size >= limit)
            return;
        const waiting = standings.filter((standing) => standing.grade === grade && !seated.has(standing));
        for (const standing of lowest(waiting, limit - seated.size, rankOf))
            seated.add(standing);
    };
    fill(size, "good", ({ evidence }) => evidence.score);
    fill(min, "unmeasured", ({ node }) => (node.link.state === "up" ? 0 : 1));
    fill(min, "failing", badness);
    return seated;
}
