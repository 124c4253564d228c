import { create } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema, FieldDescriptorProto_Label as Label, FieldDescriptorProto_Type as Type, } from "@bufbuild/protobuf/wkt";
import { writeFields } from "../../protobuf/fields.js";
import { Schema } from "../../protobuf/schema.js";
import { asIs } from "./catch-all.js";
const STATUSES = ["UNKNOWN", "SERVING", "NOT_SERVING", "SERVICE_UNKNOWN"];
const SERVING = writeFields([[1, STATUSES.indexOf("SERVING")]]);
const NOT_SERVING = writeFields([[1, STATUSES.indexOf("NOT_SERVING")]]);
const types = { inputType: ".grpc.health.v1.HealthCheckRequest", outputType: ".grpc.health.v1.HealthCheckResponse" };
const first = { number: 1, label: Label.OPTIONAL };
const file = create(FileDescriptorProtoSchema, {
    name: "grpc/health/v1/health.proto",
    package: "grpc.health.v1",
    syntax: "proto3",
    messageType: [
        { name: "HealthCheckRequest", field: [{ ...first, name: "service", jsonName: "service", type: Type.STRING }] },
        {
            name: "HealthCheckResponse",
            field: [
                {
                    ...first,
                    name: "status",
                    jsonName: "status",
                    type: Type.ENUM,
                    typeName: `${types.outputType}.ServingStatus`,
                },
            ],
            enumType: [{ name: "ServingStatus", value: STATUSES.map((name, number) => ({ name, number })) }],
        },
    ],
    service: [
        {
            name: "Health",
            method: [
                { name: "Check", ...types },
                { name: "Watch", ...types, serverStreaming: true },
            ],
        },
    ],
});
export const healthSchema = () => new Schema(new Map([[file.name, file]]));
/**
 * Serves the standard health service. A route may cover any service, so every name has the sidecar's own status.
 * Returns the function that turns it to NOT_SERVING.
 */
export function serveHealth(server) {
    const watchers = new Set();
    let status = SERVING;
    const check = (_call, done) => done(null, status);
    const watch = (call) => {
        watchers.add(call);
        call.once("cancelled", () => watchers.delete(call)).write(status);
    };
    server.register("/grpc.health.v1.Health/Check", check, asIs, asIs, "unary");
    server.register("/grpc.health.v1.Health/Watch", watch, asIs, asIs, "serverStream");
    return () => {
        if (status === NOT_SERVING)
            return;
        status = NOT_SERVING;
        for (const call of watchers)
            call.write(status);
    };
}
