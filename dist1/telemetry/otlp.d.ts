import { TracerProvider } from "@opentelemetry/sdk-trace";
import type { Log } from "../support/log.js";
import type { TracingSettings } from "./tracing-settings.js";
/** Nothing is registered globally, so a program that embeds the sidecar keeps its own OpenTelemetry. */
export declare function createProvider({ protocol, ratio, parentBased, batch }: TracingSettings, log: Log): Promise<TracerProvider>;
