import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { reflect } from "@bufbuild/protobuf/reflect";
import { Body, JSON_TYPE, PROTOBUF_TYPE } from "../message/body.js";
import { QuorateError } from "../message/error.js";
import { causeOf } from "../support/causes.js";
import { build } from "./build.js";
import { asBuffer } from "./fields.js";
import { toProtoJson } from "./proto-json.js";
import { Misfit } from "./scalars.js";
import { DEEPEST, view } from "./view.js";
/** For bytes that are within the call's limits already. */
export const CHECKED = { body: Number.MAX_SAFE_INTEGER, depth: 2 * DEEPEST };
/** One type of message, in one of its two spellings. */
export class MessageFormat {
    desc;
    types;
    constructor(desc, types) {
        this.desc = desc;
        this.types = types;
    }
    /** Takes an empty body as an empty message. */
    build(value, strangers) {
        return value === null ? reflect(this.desc) : build(this.desc, value, { types: this.types, strangers });
    }
    invalid(error) {
        if (error instanceof QuorateError)
            return error;
        const subject = error instanceof Misfit && (error.path ? `"${error.path.replace(/^\./, "")}"` : "it");
        const cause = subject ? `${subject} ${causeOf(error)}` : causeOf(error);
        return new QuorateError("bad_request", `the body is not a valid ${this.desc.typeName}: ${cause}`);
    }
}
export class BinaryFormat extends MessageFormat {
    type = PROTOBUF_TYPE;
    decode(bytes) {
        try {
            return view(reflect(this.desc, fromBinary(this.desc, bytes)), this.types);
        }
        catch (error) {
            throw this.invalid(error);
        }
    }
    encode(value, strangers = "refuse") {
        try {
            return asBuffer(toBinary(this.desc, this.build(value, strangers).message));
        }
        catch (error) {
            throw this.invalid(error);
        }
    }
    toJson(bytes) {
        try {
            return toProtoJson(this.desc, fromBinary(this.desc, bytes), this.types);
        }
        catch (error) {
            throw this.invalid(error);
        }
    }
    /** The message as a ProtoJSON body. */
    jsonBody(bytes, format) {
        return new Body(Buffer.from(JSON.stringify(this.toJson(bytes))), CHECKED, JSON_TYPE, undefined, format);
    }
}
export class JsonFormat extends MessageFormat {
    type = JSON_TYPE;
    decode(bytes) {
        try {
            return view(this.build(this.toJson(bytes), "note"), this.types);
        }
        catch (error) {
            throw this.invalid(error);
        }
    }
    encode(value) {
        try {
            return Buffer.from(JSON.stringify(toProtoJson(this.desc, this.build(value, "refuse").message, this.types)));
        }
        catch (error) {
            throw this.invalid(error);
        }
    }
    toJson(bytes) {
        return new Body(bytes, CHECKED, JSON_TYPE).value;
    }
}
