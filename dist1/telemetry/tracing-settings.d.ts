import type { Log } from "../support/log.js";
export interface TracingSettings {
    readonly protocol: "http/protobuf" | "http/json";
    /** The share of traces to record. */
    readonly ratio: number;
    /** Whether a caller's own choice to sample or not overrides `ratio`. */
    readonly parentBased: boolean;
    readonly batch: {
        readonly scheduledDelayMillis?: number;
        readonly exportTimeoutMillis?: number;
        readonly maxQueueSize?: number;
        readonly maxExportBatchSize?: number;
    };
}
/**
 * What the standard OTEL_* variables ask for, read without loading OpenTelemetry. They are often injected into
 * every container of a pod, so a value that cannot be used turns tracing off and does not stop the sidecar.
 */
export declare function tracingSettings(log: Log): TracingSettings | undefined;
