import { Hedger } from "../call/hedger.js";
import { createSelector } from "../cluster/selection.js";
import { expressionsIn } from "../interceptors/metadata.js";
import { inspection } from "../message/scope.js";
import { metadataStep, nodeHooks } from "./node-hooks.js";
export const DEFAULT_TIMEOUT_MS = 10_000;
/** A route's settings, with everything that does not depend on a call worked out once. */
export class Route {
    options;
    services;
    plan;
    select;
    callHooks;
    /** A hook may take time that the fan-out's own timer does not cover. */
    waits;
    addsMetadata;
    readsRequestBody;
    /** Calls owed to each mirror, as a fraction of one. */
    mirrorCredit;
    #need;
    constructor(options, services) {
        const { target, interceptors = [], metadata = {}, select, repair, success, minimal } = options;
        this.options = options;
        this.services = services;
        this.select = createSelector(select);
        this.plan = {
            upstream: target.upstream.name,
            resources: services.resources,
            observer: target.observer,
            lingerMs: options.lingerMs,
            hedger: minimal && new Hedger(minimal.hedgeMs),
            lanes: options.lanes,
            ...nodeHooks(metadataStep(target, metadata, services.readSecret), interceptors, success),
        };
        this.callHooks = interceptors.flatMap(({ call }) => call ?? []);
        this.waits = interceptors.some(({ waits }) => waits);
        this.mirrorCredit = options.mirrors?.map(() => 0) ?? [];
        const layers = [...target.declared, metadata];
        this.addsMetadata =
            layers.some((layer) => Object.keys(layer).length > 0) || interceptors.some(({ stamps }) => stamps);
        const criteria = typeof select === "object" ? [select.where, select.key] : [];
        const ofRequest = inspection(...criteria, ...layers.flatMap(expressionsIn));
        this.readsRequestBody =
            ofRequest !== undefined || interceptors.some((each) => each.request && each.inspects === "required");
        const needs = [
            ofRequest,
            inspection(success),
            repair && "required",
            options.modeFromSchema && options.mode === undefined && "wanted",
            ...interceptors.map(({ inspects }) => inspects),
        ];
        this.#need = needs.includes("required") ? "required" : needs.includes("wanted") ? "wanted" : "none";
    }
    schemaNeed({ inspects = "none" }) {
        return this.#need === "none" || inspects === "required" ? inspects : this.#need;
    }
}
