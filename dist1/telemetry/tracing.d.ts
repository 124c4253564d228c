import { type Tracer } from "../routing/observer.js";
import type { Clock } from "../support/clock.js";
import type { Log } from "../support/log.js";
import type { TracingSettings } from "./tracing-settings.js";
export declare function createTracer(settings: TracingSettings, clock: Clock, log: Log): Promise<Tracer>;
