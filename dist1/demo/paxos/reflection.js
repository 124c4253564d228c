import { status } from "@grpc/grpc-js";
import { fromJSON } from "@grpc/proto-loader";
import { DESCRIPTORS, SERVICE_NAME } from "./service.js";
const NAME = "grpc.reflection.v1.ServerReflection";
const field = (id, type, rule) => ({ id, type, ...(rule && { rule }) });
/** The part of the reflection protocol that a server of one file needs. Only its numbers reach the wire. */
const PROTOCOL = {
    ServerReflection: {
        methods: {
            ServerReflectionInfo: {
                requestType: "Question",
                requestStream: true,
                responseType: "Answer",
                responseStream: true,
                comment: "",
            },
        },
    },
    Question: { fields: { filename: field(3, "string"), symbol: field(4, "string") } },
    Answer: { fields: { files: field(4, "Files"), services: field(6, "Services"), error: field(7, "Failure") } },
    Files: { fields: { descriptors: field(1, "bytes", "repeated") } },
    Services: { fields: { list: field(1, "Service", "repeated") } },
    Service: { fields: { name: field(1, "string") } },
    Failure: { fields: { code: field(1, "int32"), message: field(2, "string") } },
};
function answer({ filename, symbol }) {
    if (filename === "paxos.proto" || symbol?.startsWith("paxos."))
        return { files: { descriptors: DESCRIPTORS } };
    if (!filename && !symbol)
        return { services: { list: [{ name: SERVICE_NAME }] } };
    return { error: { code: status.NOT_FOUND, message: "this server has only paxos.proto" } };
}
/** Lets a sidecar fetch the schema, so that running the demo takes no protobuf compiler. */
export function addReflection(server) {
    const definitions = fromJSON({
        nested: { grpc: { nested: { reflection: { nested: { v1: { nested: PROTOCOL } } } } } },
    });
    server.addService(definitions[NAME], {
        ServerReflectionInfo(stream) {
            stream.on("data", (question) => stream.write(answer(question)));
            stream.on("end", () => stream.end());
        },
    });
}
