import type { Config } from "../config/load.js";
import type { InterceptorSettings } from "../config/schema/interceptors.js";
import type { Interceptor } from "../interceptors/interceptor.js";
import { type NestedCall } from "../modules/interceptor.js";
import type { Host } from "./host.js";
export declare function buildInterceptor(name: string | undefined, settings: InterceptorSettings, { code }: Config, host: Host, nestedCall: NestedCall): Interceptor;
