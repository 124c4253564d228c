import { get } from "node:http";
import { createParser } from "eventsource-parser";
const RECONNECT_MS = 200;
/** Follows a sidecar's view of the replicas, and picks it up again when the sidecar has restarted. */
export function watchReplicas(admin, watcher) {
    const stopping = new AbortController();
    let retry;
    const connect = () => {
        const parser = createParser({
            onEvent({ event, data }) {
                const { id, leader } = JSON.parse(data);
                if (event === "configuration")
                    watcher.onLeader(leader ?? undefined);
                else if (event === "leader")
                    watcher.onLeader(id ?? undefined);
                else if (event === "suspect")
                    watcher.onSuspect(id);
                else if (event === "restore")
                    watcher.onRestore(id);
            },
        });
        get(`http://${admin}/v1/upstreams/replicas/watch`, { signal: stopping.signal, agent: false }, (response) => {
            response.setEncoding("utf8").on("data", (text) => parser.feed(text));
        })
            .on("error", () => { })
            .on("close", () => {
            if (!stopping.signal.aborted)
                retry = setTimeout(connect, RECONNECT_MS);
        });
    };
    connect();
    return () => {
        stopping.abort();
        clearTimeout(retry);
    };
}
