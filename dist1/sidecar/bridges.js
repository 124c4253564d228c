import { ask, isFailure } from "../cluster/ask.js";
import { fixedHeaders } from "../interceptors/metadata.js";
import { ProtobufBridge } from "../protobuf/bridge.js";
import { REFLECTION_TIMEOUT_MS, ReflectedSource } from "../protobuf/reflected-source.js";
import { fixedSource } from "../protobuf/source.js";
import { schemaFrom } from "./schemas.js";
function informant(node, metadata, { readSecret, resources }) {
    return {
        id: node.id,
        ask(request, done) {
            const headers = fixedHeaders({ ...node.inherited, ...metadata, ...node.metadata }, readSecret);
            const options = { timeoutMs: REFLECTION_TIMEOUT_MS, limits: resources.limits };
            return ask(node.link, { ...request, headers }, options, (result) => done(isFailure(result) ? result.error : result));
        },
    };
}
const isSuspected = ({ link }) => Number(link.state === "suspected");
export async function createBridge({ upstream, dialect, schema, metadata }, host) {
    if (Array.isArray(schema))
        return new ProtobufBridge(dialect, fixedSource(await schemaFrom(schema)));
    const informants = () => upstream.nodes.toSorted((a, b) => isSuspected(a) - isSuspected(b)).map((node) => informant(node, metadata, host));
    const { clock, log } = host;
    return new ProtobufBridge(dialect, new ReflectedSource({ upstream: upstream.name, informants, clock, log }));
}
