import { createRegistry } from "@bufbuild/protobuf";
import { Body, JSON_TYPE, PROTOBUF_TYPE } from "../message/body.js";
import { asQuorateError, QuorateError } from "../message/error.js";
import { pathOf } from "../message/request.js";
import { suggest } from "../support/text.js";
import { translateAnswer } from "./answers.js";
import { CHECKED } from "./formats.js";
import { portable } from "./metadata.js";
const NO_TYPES = createRegistry();
export const refuseStream = (path) => new QuorateError("no_route", `${path} is a client-streaming call, and a quorum call takes exactly one request message`);
function toGrpcRequest(request, { path, binary }) {
    if (request.method !== "POST")
        throw new QuorateError("bad_request", `${path} is a gRPC method, so call it with POST`);
    const { body } = request;
    const bytes = body.type === PROTOBUF_TYPE ? body.plain : binary.request.encode(jsonIn(body));
    const message = new Body(bytes, CHECKED, PROTOBUF_TYPE, undefined, binary.request);
    return { dialect: "grpc", method: "POST", target: path, headers: portable(request.headers), body: message };
}
/** Reads a body as JSON whatever its content type, so that a syntax error is called one. */
function jsonIn(body) {
    const { value } = body;
    return typeof value === "string" && !body.declaresJson ? new Body(body.plain, CHECKED, JSON_TYPE).value : value;
}
function toHttpRequest(request, { path, binary, json }) {
    const headers = portable(request.headers);
    headers.push("content-type", JSON_TYPE, "accept", JSON_TYPE);
    const body = binary.request.jsonBody(request.body.plain, json.request);
    return { dialect: "http", method: "POST", target: path, headers, body };
}
class CallTranslation {
    request;
    readOnly;
    oneWay;
    unicast;
    streams;
    #source;
    #schema;
    constructor(request, source, schema, method) {
        this.request = request;
        this.readOnly = method?.readOnly ?? false;
        this.oneWay = method?.oneWay ?? false;
        this.unicast = method?.unicast ?? false;
        this.streams = method?.streams ?? false;
        this.#source = source;
        this.#schema = schema;
    }
    formats(target) {
        const method = this.#schema?.methods.get(pathOf(target));
        return this.request.dialect === "grpc" ? method?.binary : method?.json;
    }
    answer(answer, caller) {
        return translateAnswer(answer, caller, this);
    }
    reply() {
        const path = pathOf(this.request.target);
        const schema = this.#schema ?? this.#source.require("the answer has to be converted between JSON and protobuf");
        if (schema instanceof QuorateError)
            throw schema;
        const method = schema.methods.get(path);
        if (!method)
            throw unknownMethod(path, schema);
        return method.binary.reply;
    }
    types() {
        return this.#schema?.types ?? NO_TYPES;
    }
}
function unknownMethod(path, { methods }) {
    const advice = suggest(path, [...methods.keys()]);
    return new QuorateError("no_route", `the upstream's \`schema\` has no method ${path.slice(0, 200)}; ${advice}`);
}
/** Joins callers of either dialect to the nodes of one upstream. */
export class ProtobufBridge {
    source;
    #nodes;
    constructor(nodes, source) {
        this.#nodes = nodes;
        this.source = source;
    }
    translate(request, need, done) {
        const crosses = request.dialect !== this.#nodes;
        const required = crosses || (need === "required" && this.#nodes === "grpc");
        const hadSchema = this.source.current() !== undefined;
        const result = this.#attempt(request, required);
        // A schema from reflection may be missing, or older than the method, field or type that the caller used.
        const mayImprove = result instanceof QuorateError ? required : need === "wanted" && !result.formats(request.target);
        if (mayImprove)
            this.#retry(request, required, hadSchema ? 1 : 2, done);
        else
            done(result);
    }
    close() {
        this.source.close();
    }
    /** A first schema can only show that the request names a type that has yet to be fetched, hence a second try. */
    #retry(request, required, tries, done) {
        this.source.refresh(required, () => {
            const result = this.#attempt(request, required);
            if (tries > 1 && required && result instanceof QuorateError)
                this.#retry(request, required, tries - 1, done);
            else
                done(result);
        });
    }
    #attempt(request, required) {
        const schema = this.source.current();
        const path = pathOf(request.target);
        const method = schema?.methods.get(path);
        if (!method) {
            if (!required)
                return new CallTranslation(request, this.source, schema, undefined);
            const searched = this.source.require(this.#reason(request));
            return searched instanceof QuorateError ? searched : unknownMethod(path, searched);
        }
        if (method.takesStream)
            return refuseStream(path);
        try {
            return new CallTranslation(this.#forNodes(request, method, required), this.source, schema, method);
        }
        catch (error) {
            return asQuorateError(error, "converting the request");
        }
    }
    #forNodes(request, method, required) {
        if (request.dialect !== this.#nodes)
            return (this.#nodes === "grpc" ? toGrpcRequest : toHttpRequest)(request, method);
        const body = request.body.withFormat((this.#nodes === "grpc" ? method.binary : method.json).request);
        // A route that reads messages refuses a malformed one now, rather than blaming each node for it.
        if (required)
            void body.value;
        return { ...request, body };
    }
    #reason({ dialect }) {
        if (dialect === this.#nodes)
            return "this route looks inside protobuf messages";
        return dialect === "http" ? "JSON has to be converted to protobuf" : "protobuf has to be converted to JSON";
    }
}
