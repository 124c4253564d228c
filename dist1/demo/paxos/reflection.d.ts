import { type Server } from "@grpc/grpc-js";
/** Lets a sidecar fetch the schema, so that running the demo takes no protobuf compiler. */
export declare function addReflection(server: Server): void;
