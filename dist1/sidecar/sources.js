import { nodeListParser } from "../config/node-list.js";
/** Loads a kind of discovery, so that a config pays only for those that it uses. */
export async function loadSource(settings, context, clock) {
    switch (settings.type) {
        case "file": {
            const { fileSource } = await import("../discovery/file.js");
            return fileSource({ path: settings.path, parse: nodeListParser(settings.list, context), clock });
        }
        case "http": {
            const { httpSource } = await import("../discovery/http.js");
            return httpSource({ url: settings.url, everyMs: settings.every, parse: nodeListParser(settings.list), clock });
        }
        case "dns":
            return (await import("../discovery/dns.js")).dnsSource({ ...settings, everyMs: settings.every, clock });
        case "kubernetes":
            return (await import("../discovery/kubernetes/source.js")).kubernetesSource({ ...settings, clock });
    }
}
