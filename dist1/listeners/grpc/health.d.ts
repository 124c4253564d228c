import type { Server } from "@grpc/grpc-js";
import { Schema } from "../../protobuf/schema.js";
export declare const healthSchema: () => Schema;
/**
 * Serves the standard health service. A route may cover any service, so every name has the sidecar's own status.
 * Returns the function that turns it to NOT_SERVING.
 */
export declare function serveHealth(server: Server): () => void;
