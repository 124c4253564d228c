import { badge, html, svg, table } from "./dom.js";
import { figure } from "./figures.js";
import { trendOf, WINDOW_MS } from "./trends.js";
function sparkline({ name }) {
    const calls = trendOf("calls", name);
    const errors = trendOf("errors", name);
    const peak = Math.max(1, ...calls.points.map(({ perSecond }) => perSecond));
    const line = ({ points }, tone) => {
        const pairs = points.map(({ ageMs, perSecond }) => `${180 - (180 * ageMs) / WINDOW_MS},${21 - (20 * perSecond) / peak}`);
        return svg("polyline", { class: tone, points: pairs.join(" ") });
    };
    const label = `Calls in the last minute, at most ${figure(peak)} a second`;
    const size = { width: 180, height: 22 };
    const lines = [line(calls, "idle"), errors.growth > 0 ? line(errors, "bad") : undefined];
    return svg("svg", { class: "spark", role: "img", "aria-label": label, ...size }, ...lines);
}
function errorRate({ name }) {
    const { perSecond } = trendOf("errors", name);
    return perSecond ? badge("bad", figure(perSecond)) : figure(perSecond);
}
function marginBadge({ margin }) {
    if (margin === null)
        return figure(margin);
    if (margin < 0)
        return badge("bad", `${-margin} short`);
    return badge(margin === 0 ? "warn" : "good", `${margin} to spare`);
}
const ROUTE_COLUMNS = [
    { title: "Route", kind: "name", cell: ({ name }) => name },
    { title: "Quorum margin", kind: "text", cell: marginBadge },
    { title: "Policy", kind: "text", cell: ({ policy }) => policy },
    { title: "Upstream", kind: "text", cell: ({ upstream }) => upstream },
    { title: "Last minute", kind: "text", cell: sparkline },
    { title: "Calls/s", kind: "number", cell: ({ name }) => figure(trendOf("calls", name).perSecond) },
    { title: "Errors/s", kind: "number", cell: errorRate },
    { title: "Open", kind: "number", cell: ({ inFlight }) => figure(inFlight) },
    { title: "Calls", kind: "number", cell: ({ calls }) => figure(calls) },
    { title: "Errors", kind: "number", cell: ({ errors }) => figure(errors) },
];
export function routesSection(routes) {
    const card = html("div", { class: "card" }, table(ROUTE_COLUMNS, routes));
    return html("section", { id: "routes" }, html("h2", {}, "Routes"), card);
}
