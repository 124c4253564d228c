const SAMPLERS = ["always_on", "always_off", "traceidratio"];
const variable = (name) => process.env[name]?.trim().toLowerCase() || undefined;
function otlpVariable(suffix) {
    const specific = `OTEL_EXPORTER_OTLP_TRACES_${suffix}`;
    const name = variable(specific) ? specific : `OTEL_EXPORTER_OTLP_${suffix}`;
    return [name, variable(name)];
}
function count(name) {
    const text = variable(name);
    if (text && !/^[1-9]\d{0,8}$/.test(text))
        throw new RangeError(`${name} must be a whole number above 0`);
    return text ? Number(text) : undefined;
}
function sampling() {
    const sampler = variable("OTEL_TRACES_SAMPLER") ?? "parentbased_always_on";
    const root = sampler.replace(/^parentbased_/, "");
    if (!SAMPLERS.includes(root)) {
        throw new RangeError(`OTEL_TRACES_SAMPLER must be one of ${SAMPLERS.join(", ")}, with or without parentbased_`);
    }
    const ratio = Number(root === "traceidratio" ? (variable("OTEL_TRACES_SAMPLER_ARG") ?? 1) : root === "always_on");
    if (!(ratio >= 0 && ratio <= 1))
        throw new RangeError("OTEL_TRACES_SAMPLER_ARG must be a number from 0 to 1");
    return { ratio, parentBased: root !== sampler };
}
function read() {
    const [endpointName, endpoint] = otlpVariable("ENDPOINT");
    const exporters = variable("OTEL_TRACES_EXPORTER") ?? (endpoint ? "otlp" : "none");
    if (exporters === "none" || variable("OTEL_SDK_DISABLED") === "true")
        return undefined;
    if (!exporters.split(/\s*,\s*/).includes("otlp"))
        throw new RangeError("OTEL_TRACES_EXPORTER must be otlp or none");
    if (endpoint && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint))) {
        throw new RangeError(`${endpointName} must be a URL such as http://collector:4318`);
    }
    const [protocolName, protocol = "http/protobuf"] = otlpVariable("PROTOCOL");
    if (protocol !== "http/protobuf" && protocol !== "http/json") {
        throw new RangeError(`${protocolName} must be http/protobuf or http/json, which collectors take on port 4318`);
    }
    const batch = {
        scheduledDelayMillis: count("OTEL_BSP_SCHEDULE_DELAY"),
        exportTimeoutMillis: count("OTEL_BSP_EXPORT_TIMEOUT"),
        maxQueueSize: count("OTEL_BSP_MAX_QUEUE_SIZE"),
        maxExportBatchSize: count("OTEL_BSP_MAX_EXPORT_BATCH_SIZE"),
    };
    return { protocol, ...sampling(), batch };
}
/**
 * What the standard OTEL_* variables ask for, read without loading OpenTelemetry. They are often injected into
 * every container of a pod, so a value that cannot be used turns tracing off and does not stop the sidecar.
 */
export function tracingSettings(log) {
    try {
        return read();
    }
    catch (error) {
        if (!(error instanceof RangeError))
            throw error;
        log.warn({ cause: error.message }, "tracing is off");
        return undefined;
    }
}
