import type { NodeSpec } from "../cluster/node.js";
import type { Upstream } from "../cluster/upstream.js";
import type { Context } from "../config/schema/context.js";
import type { UpstreamSettings } from "../config/schema/upstreams.js";
import type { Stop } from "../support/clock.js";
import type { Host } from "./host.js";
/** Keeps an upstream's nodes up to date with others'. */
export declare function feedFromOthers(upstream: Upstream, { where }: UpstreamSettings, from: readonly Upstream[], except: readonly Upstream[]): Stop;
/** Gives an upstream its listed or discovered nodes. `known` stands in until a discovery first answers. */
export declare function feedOwnNodes(upstream: Upstream, settings: UpstreamSettings, context: Context, host: Host, known: readonly NodeSpec[] | undefined): Promise<Stop>;
