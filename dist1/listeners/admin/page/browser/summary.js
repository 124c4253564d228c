import { AILMENTS, diagnose } from "./ailments.js";
import { badge, html } from "./dom.js";
import { listed } from "./figures.js";
import { trendOf } from "./trends.js";
/** What needs a look, worst first. */
export function summarySection({ routes, upstreams }) {
    const findings = [];
    const report = (tone, what, names) => {
        if (names.length > 0)
            findings.push(html("li", {}, badge(tone, what), listed(names)));
    };
    const routesWhere = (test) => routes.filter(test).map(({ name }) => name);
    const lost = routesWhere(({ margin }) => (margin ?? 0) < 0);
    const failing = routesWhere(({ name }) => trendOf("errors", name).growth > 0);
    const tight = routesWhere(({ margin }) => margin === 0);
    const short = upstreams.filter(({ nodes, size }) => nodes.length < size).map(({ name }) => name);
    const nodes = upstreams.flatMap((upstream) => diagnose(upstream).map(({ node, ailments }) => ({ name: `${upstream.name}/${node.id}`, ailments })));
    report("bad", "quorum lost", lost);
    report("bad", "failed calls", failing);
    report("warn", "nodes missing", short);
    for (const ailment of AILMENTS) {
        const names = nodes.filter(({ ailments }) => ailments.includes(ailment)).map(({ name }) => name);
        report(ailment.tone, ailment.word, names);
    }
    report("warn", "no vote to spare", tight);
    if (findings.length === 0)
        report("good", "healthy", ["Every node is up, and every route has its quorum."]);
    return html("ul", { id: "summary", class: "card", "aria-live": "polite" }, ...findings);
}
