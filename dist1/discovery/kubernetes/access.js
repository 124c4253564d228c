import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { joinHostPort } from "../../support/address.js";
import { readPems } from "../../support/certificates.js";
import { readSecret } from "../../support/secret-file.js";
import { kubeconfigAccess } from "./kubeconfig.js";
export const THIS_PROCESS = {
    env: process.env,
    serviceAccount: "/var/run/secrets/kubernetes.io/serviceaccount",
};
function podAccess(host, { env, serviceAccount }) {
    const tokenFile = join(serviceAccount, "token");
    if (!existsSync(tokenFile)) {
        throw new Error(`${tokenFile} is missing; set automountServiceAccountToken: true on the pod`);
    }
    return {
        server: `https://${joinHostPort(host, Number(env.KUBERNETES_SERVICE_PORT || 443))}`,
        namespace: readSecret(join(serviceAccount, "namespace")),
        token: readSecret(tokenFile),
        tls: readPems({ ca: join(serviceAccount, "ca.crt") }),
    };
}
/** $KUBECONFIG, else the pod's service account, else ~/.kube/config. Read for each request, so rotation is followed. */
export async function findAccess(surroundings, signal) {
    const { env } = surroundings;
    if (!env.KUBECONFIG && env.KUBERNETES_SERVICE_HOST)
        return podAccess(env.KUBERNETES_SERVICE_HOST, surroundings);
    const paths = env.KUBECONFIG ? env.KUBECONFIG.split(delimiter) : [join(env.HOME ?? homedir(), ".kube", "config")];
    const present = paths.filter((path) => existsSync(path));
    if (present.length === 0) {
        throw new Error(`there is no kubeconfig at ${paths.join(" or ")}; run in a pod, or set KUBECONFIG to one`);
    }
    return kubeconfigAccess(present, env, signal);
}
