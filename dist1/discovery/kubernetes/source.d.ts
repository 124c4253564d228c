import type { Source } from "../../cluster/source.js";
import type { Clock } from "../../support/clock.js";
import { type Surroundings } from "./access.js";
export interface KubernetesOptions {
    readonly service: string;
    /** Default: the pod's own, or that of the kubeconfig's context. */
    readonly namespace?: string;
    readonly port?: string | number;
    readonly notReady?: boolean;
    readonly clock: Clock;
    readonly surroundings?: Surroundings;
}
/** The pods behind a Kubernetes Service. */
export declare function kubernetesSource(options: KubernetesOptions): Source;
