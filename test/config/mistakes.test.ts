import { expect, test } from "vitest";
import { mistakes } from "./load.js";

test("every mistake is reported in one go, with its place, its key and the fix", async () => {
  const text = `listen:
  http: 0.0.0.0:7400
upstreams:
  store:
    nodes: [a:1, b:1, "http://A:1/"]
  small:
    nodes: [a:1]
    protcol: http
routes:
  - upstream: stor
    policy: majorty
    timeout: 5
  - upstream: small
    policy: { type: threshold, quorum: 2 }
    success: reply.status ==
    metadata: { x-key: "\${KEY}" }
`;
  expect(await mistakes(text)).toEqual(
    [
      /^q.yaml:2:9 {2}listen.http {2}.*token.*open: true$/,
      /^q.yaml:5:23 {2}upstreams.store.nodes\[2\] {2}nodes\[0\] has the address/,
      /^q.yaml:8:5 {2}upstreams.small.protcol {2}unknown key "protcol"; did you mean "protocol"\?$/,
      /^q.yaml:10:15 {2}routes\[0\].upstream {2}unknown upstream "stor"; did you mean "store"\?$/,
      /^q.yaml:11:13 {2}routes\[0\].policy {2}unknown policy "majorty"; did you mean "majority"\?$/,
      /^q.yaml:12:14 {2}routes\[0\].timeout {2}.*ms, s, m or h/,
      /^q.yaml:14:5 {2}routes\[1\].policy {2}the quorum needs 2 votes/,
      /^q.yaml:15:14 {2}routes\[1\].success {2}/,
      /^q.yaml:16:24 {2}routes\[1\].metadata.x-key {2}the variable KEY is not set/,
    ].map((line) => expect.stringMatching(line)),
  );
});

const NODES = "nodes: [a:1, b:1, c:1]";
const DNS = "discovery: { type: dns, name: a, port: 1 }";
const file = (upstream: string, route = "", top = "") =>
  `upstreams: { s: { ${upstream} }, o: { nodes: [z:1] } }\nroutes: [{ upstream: s, ${route} }]\n${top}`;

test.each([
  ["", "no nodes; give"],
  ["nodes: []", "expected a list of nodes"],
  [`${NODES}, from: [o]`, "only one of nodes and from"],
  ["nodes: [{ id: x, address: a:1 }, { id: x, address: b:1 }]", 'the id "x" too'],
  ["nodes: [{ address: a:1, weight: 0 }]", "whole number from 1"],
  ["nodes: [a, a:80]", "would vote twice"],
  ["nodes: [a, a:443], tls: true", "would vote twice"],
  ["nodes: [http://a], tls: true", "must be https://"],
  ["nodes: [a:1/api], protocol: grpc", "cannot have a base path"],
  [`${NODES}, protocol: grcp`, 'did you mean "grpc"'],
  [`${NODES}, tls: { ca: absent.pem }`, "there is no file absent.pem"],
  [`${NODES}, tls: { cert: q.yaml }`, "cert and key go together"],
  [`${NODES}, tls: { ca: q.yaml }`, "not in PEM form"],
  [`${NODES}, metadata: { quorate-token: x }`, "does not pass on"],
  [`${NODES}, metadata: { a: "x\\ny" }`, "line break"],
  [`${NODES}, metadata: { a: x, A: y }`, "given twice"],
  [`${NODES}, metadata: { a: { file: absent } }`, "cannot read absent: no such file"],
  [`${NODES}, except: [o]`, "except needs from"],
  [`${NODES}, token: t`, "token is for dialling another sidecar"],
  [`${NODES}, peerId: 1`, "needs protocol: gorums"],
  [`${NODES}, protocol: http2, pipelining: 2`, "pipelining is for"],
  [`${NODES}, protocol: grpc, health: { path: /x }`, "take a method"],
  [`${NODES}, health: { method: /a.B/C }`, "take a path"],
  [`${NODES}, schema: reflection`, "no reflection"],
  [`${NODES}, backoff: { first: 2s, max: 1s }`, "first cannot be above max"],
  [`${NODES}, size: 7`, "needs 4 votes"],
  [`${NODES}, pool: { size: 1, min: 2 }`, "min cannot be above size"],
  [`${NODES}, pool: { size: 2 }`, "picked by a pool"],
  ["from: [s]", "made from itself"],
  ["from: [o], health: true", "set it there"],
  ["from: [o], protocol: grpc", "cannot be in one upstream"],
  [DNS, "give upstreams.s.size"],
  ["discovery: { type: dns, name: a }", "port, or srv"],
  ["discovery: { type: inbound, peers: [1] }", "listen.grpc"],
])("the upstream { %s } is refused: %s", async (upstream, cause) => {
  expect(await mistakes(file(upstream))).toEqual([expect.stringContaining(cause)]);
});

test.each([
  ["match: { path: kv }", "starts with /"],
  ["match: { path: /a/*/b }", "whole last segment"],
  ["match: { path: '/kv/{key}' }", "as :key"],
  ["match: { method: GTE }", 'did you mean "GET"'],
  ["policy: newest", "by: …"],
  ["policy: { type: threshold, quorum: 4 }", "needs 4 votes"],
  ["policy: { type: agree, quorum: { byzantine: 3 } }", "needs 4 votes"],
  ["policy: { type: agree, quorum: 101% }", "expected majority"],
  ["policy: { type: agree, quorum: { zones: all } }", "needs a zone on every node"],
  ["policy: { type: module, path: q.yaml }", "cannot load"],
  ["allowPolicies: [{ type: threshold, quorum: 9 }]", "needs 9 votes"],
  ["interceptors: [absent]", "none is defined"],
  ["timeout: 0s", "above zero"],
  ["select: { by: latency, count: 2 }", "send: minimal, which is safe"],
  ["select: { by: random }", "as in count: 3"],
  ["select: { by: key, count: 1 }", "needs a key"],
  ["send: minimal, readOnly: false", "for readOnly routes"],
  ["send: minimal, policy: collect", "needs wait: quorum"],
  ["hedge: 5ms", "needs send: minimal"],
  ["mode: unary, confirm: false", "needs mode: multicast"],
  ["repair: {}", "newest or agree"],
  ["mirror: [{ upstream: s }]", "each write twice"],
  ["name: x }, { upstream: s, name: x", "another route is named"],
])("the route { %s } is refused: %s", async (route, cause) => {
  expect(await mistakes(file(NODES, route))).toEqual([expect.stringContaining(cause)]);
});

test.each([
  ["version: 2", "the only version"],
  ["Limits: {}", 'did you mean "limits"'],
  ["limits: { body: lots }", "512KiB"],
  ["limits: { body: 2GiB }", "the most is 1GiB"],
  ["listen: { http: 7402 }", "uses 127.0.0.1:7402 too"],
  ["listen: { grpc: ':7401' }", "open: true"],
  [`listen: { http: "unix:${"s".repeat(120)}" }`, "a socket's whole path"],
  ["listen: { http: { token: '${EMPTY}' } }", "not empty"],
  ["log: { level: '${A:?needed}' }", "write a variable as"],
  ["log: { level: '${A-info}' }", "write a variable as"],
  ["x-a: '${A:-${EMPTY}}'", "write a variable as"],
  ["routes: []", "q.yaml:3:1  this key is given twice"],
  ["log:\n\tlevel: info", "q.yaml:4:1  YAML cannot be indented with tabs"],
  ["---\nlog: {}", "more than one YAML document"],
  ["log:\n  level:\u00a0info\n  access: true", "q.yaml:4:1  this line has a no-break space"],
  ["// logs\nlog: {}", "q.yaml:3:1  a comment starts with #"],
  ["log: *absent", "no anchor &absent"],
  ["log: !x", "must be quoted"],
  ["x-a: &a [*a]", "within &a itself"],
  ["x-a: &a { <<: *a }", "within &a itself"],
])("a file with %j is refused: %s", async (top, cause) => {
  expect(await mistakes(file(NODES, "", top), { EMPTY: "" })).toEqual([expect.stringContaining(cause)]);
});

test("a zone quorum over discovered nodes needs the zones' names", async () => {
  const route = "policy: { type: agree, quorum: { zones: all } }";
  expect(await mistakes(file(`${DNS}, size: 3`, route))).toEqual([expect.stringContaining("upstreams.s.zones")]);
  expect(await mistakes(file(`${DNS}, size: 3, zones: [a]`, route))).toEqual([]);
});

test.each(["", "# nothing\n", "---\n"])("the empty file %j says what it needs", async (text) => {
  expect(await mistakes(text)).toEqual([expect.stringContaining("the file is empty; it needs upstreams and routes")]);
});

test("a mistake never shows a password", async () => {
  const lines = await mistakes(file("nodes: ['http://me:hunter2@a'], metadata: { a: \"hunter2\\n.\" }"));
  expect([lines.length, lines.join().includes("hunter2")]).toEqual([2, false]);
});
