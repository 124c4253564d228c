import type { Config } from "../config/load.js";
import type { Settings } from "../config/schema/file.js";
import type { Clock } from "../support/clock.js";
import type { Log } from "../support/log.js";
import { type Listeners } from "./listeners.js";
export interface SidecarOptions {
    readonly clock: Clock;
    readonly log: Log;
    /** Hears of the settings in use, at the start and after each reload. */
    readonly onSettings?: (settings: Settings) => void;
}
/** A running sidecar: its start, its reloads and its end. */
export declare class Sidecar {
    #private;
    listeners: Listeners;
    private constructor();
    static start(config: Config, options: SidecarOptions): Promise<Sidecar>;
    /** Takes new settings, or keeps the old if `load` fails. Resolves to whether it took them. */
    reload(load: () => Promise<Config>): Promise<boolean>;
    /** Drops readiness, serves on for `shutdown.delay`, and lets open work finish within `shutdown.grace`. */
    stop(): Promise<void>;
}
