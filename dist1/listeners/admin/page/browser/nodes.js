import { AILMENTS, diagnose } from "./ailments.js";
import { badge, fold, html, note, table } from "./dom.js";
import { duration, figure } from "./figures.js";
const NODE_ROWS = 10;
function stateBadges({ node, ailments }) {
    const badges = ailments.length > 0 ? ailments.map(({ tone, word }) => badge(tone, word)) : [badge("good", node.state)];
    const tier = node.tier === undefined ? [] : [badge("idle", node.tier)];
    return [...badges, ...tier, typeof node.score === "number" ? note(` score ${figure(node.score)}`) : undefined];
}
const nodeColumns = (leader) => [
    { title: "Node", kind: "name", cell: ({ node }) => [node.id, node.id === leader ? note(" leader") : undefined] },
    { title: "State", kind: "text", cell: stateBadges },
    { title: "Address", kind: "text", cell: ({ node }) => [node.address, node.zone ? note(` ${node.zone}`) : undefined] },
    { title: "Latency", kind: "number", cell: ({ node }) => duration(node.latencyMs) },
    { title: "p50", kind: "number", cell: ({ node }) => duration(node.p50Ms) },
    { title: "p99", kind: "number", cell: ({ node }) => duration(node.p99Ms) },
    { title: "Open", kind: "number", cell: ({ node }) => figure(node.inFlight) },
    { title: "Dissent", kind: "number", cell: ({ node }) => figure(node.dissent) },
    { title: "Last error", kind: "text", cell: ({ node }) => note(node.lastError ?? "") },
];
const ailmentRank = ({ ailments: [worst] }) => (worst ? AILMENTS.indexOf(worst) : AILMENTS.length);
function tile({ node, ailments: [worst] }) {
    return html("i", { class: worst?.tone ?? "good", title: `${node.id}: ${worst?.word ?? node.state}` });
}
function upstreamCard(upstream) {
    const { name, size, leader, nodes } = upstream;
    const diagnoses = diagnose(upstream);
    const long = nodes.length > NODE_ROWS;
    // A short list keeps its order, so that rows stay put. A long one must not hide trouble below the fold.
    const ordered = long ? diagnoses.toSorted((a, b) => ailmentRank(a) - ailmentRank(b)) : diagnoses;
    const [rows, button] = fold(`upstream ${name}`, ordered, NODE_ROWS, "nodes");
    const up = nodes.filter(({ state }) => state === "up").length;
    return html("article", { class: "card" }, html("h3", {}, name, note(`${up} of ${Math.max(size, nodes.length)} up`)), long ? html("div", { class: "tiles", "aria-hidden": "true" }, ...diagnoses.map(tile)) : undefined, nodes.length > 0 ? table(nodeColumns(leader), rows) : html("p", {}, "No node has been found."), button);
}
export const nodesSection = (upstreams) => html("section", { id: "nodes" }, html("h2", {}, "Nodes"), ...upstreams.map(upstreamCard));
