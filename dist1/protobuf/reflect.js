import { fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { Body, PROTOBUF_TYPE } from "../message/body.js";
import { NO_HEADERS } from "../message/headers.js";
import { describeStatus, isUnavailable } from "../message/reply.js";
import { missingImports } from "./descriptors.js";
import { Fields, writeFields } from "./fields.js";
import { CHECKED } from "./formats.js";
export const REFLECTION_PATHS = ["v1", "v1alpha"].map((version) => `/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`);
/** Field numbers of ServerReflectionRequest and ServerReflectionResponse, the same in both versions. */
export const QUERY = { fileByName: 3, fileOfSymbol: 4, fileOfExtension: 5, extensionsOf: 6, services: 7 };
export const RESULT = { query: 2, files: 4, extensions: 5, services: 6, error: 7 };
const UNIMPLEMENTED = 12;
const MOST_QUERIES = 2000;
/** The node was not reached, so nothing is known of whether it offers reflection. */
export class Unreachable extends Error {
}
/** One node's reflection service, with one query to a stream. */
export class Interview {
    #node;
    #open = new Set();
    #files = new Map();
    #path = "";
    #queries = 0;
    #stopped = false;
    constructor(node) {
        this.#node = node;
    }
    /** The files of every service and of `symbols`. It never settles once stopped. */
    async run(symbols) {
        const services = (await this.#services()).filter((name) => !name.startsWith("grpc.reflection."));
        await Promise.all([...services, ...symbols].map((symbol) => this.#fetch([QUERY.fileOfSymbol, symbol])));
        const tried = new Set();
        for (;;) {
            const missing = missingImports(this.#files).filter((name) => !tried.has(name));
            if (missing.length === 0)
                break;
            for (const name of missing)
                tried.add(name);
            await Promise.all(missing.map((name) => this.#fetch([QUERY.fileByName, name])));
        }
        if (this.#files.size === 0)
            throw new Error("its reflection describes no service");
        return { files: this.#files, services: services.sort() };
    }
    stop() {
        this.#stopped = true;
        for (const stop of this.#open)
            stop();
    }
    async #services() {
        for (this.#path of REFLECTION_PATHS) {
            const result = await this.#query([QUERY.services, "*"]);
            if (!result)
                continue;
            return (result.message(RESULT.services)?.all(1) ?? []).map((service) => new Fields(service).text(1) ?? "");
        }
        throw new Error("it does not offer reflection");
    }
    async #fetch(query) {
        for (const bytes of (await this.#query(query))?.message(RESULT.files)?.all(1) ?? []) {
            const file = fromBinary(FileDescriptorProtoSchema, bytes);
            this.#files.set(file.name, file);
        }
    }
    /** Undefined if the node lacks this version of the service. */
    async #query(query) {
        if (++this.#queries > MOST_QUERIES)
            throw new Error(`its schema takes over ${MOST_QUERIES} queries`);
        const body = new Body(writeFields([query]), CHECKED, PROTOBUF_TYPE);
        const request = { dialect: "grpc", method: "POST", target: this.#path, headers: NO_HEADERS, body };
        const result = await new Promise((resolve) => {
            if (!this.#stopped)
                this.#open.add(this.#node.ask(request, resolve));
        });
        if (typeof result === "string")
            throw new Unreachable(result);
        if (result.status === UNIMPLEMENTED)
            return undefined;
        if (result.status !== 0)
            throw new (isUnavailable(result) ? Unreachable : Error)(describeStatus(result));
        return new Fields(result.body.plain);
    }
}
