import { CURL } from "../demo.js";
import { ANY_PORT, configPath, startSidecar } from "../sidecars.js";
const CONFIG = configPath("storage.yaml");
function tourOf({ http, admin, replicas }) {
    const last = replicas.at(-1);
    return `Three storage replicas are running behind one sidecar.

  sidecar      http://${http}
  status page  http://${admin}
  config       ${CONFIG}
${replicas.map(({ id, pid, http }) => `  replica ${id}   http://${http}  pid ${pid}`).join("\n")}

In another terminal, write to a majority and read the newest value back:
  ${CURL} -X PUT http://${http}/kv/greeting -d '{"value": "hello"}'
  ${CURL} -i http://${http}/kv/greeting

A correctable read gives a first answer at once, and firmer ones as replicas reply:
  curl -sSN http://${http}/live/greeting

Multicast a note. Then make ${last?.id} lie about it, and see the other two outvote it:
  ${CURL} -X PUT http://${http}/notes/motto -d '{"value": "the truth"}'
  ${CURL} -X PUT http://${last?.http}/notes/motto -d '{"value": "a lie"}'
  ${CURL} -i http://${http}/notes/motto

Kill a replica, and the answer is still right. Kill a second, and the error says what is missing:
  kill ${last?.pid}
  ${CURL} http://${http}/kv/greeting

Ctrl-C stops everything.`;
}
export async function startStorageDemo(children) {
    const replicas = await Promise.all(["r1", "r2", "r3"].map(async (id) => {
        const args = ["demo", "replica", "--listen", ANY_PORT];
        const { pid, addresses } = await children.start({ name: `replica ${id}`, args });
        return { id, pid, http: addresses.http };
    }));
    const { addresses } = await startSidecar(children, {
        name: "the sidecar",
        config: CONFIG,
        env: Object.fromEntries(replicas.map(({ id, http }) => [id.toUpperCase(), http])),
        ports: { HTTP: 7400, ADMIN: 7402 },
    });
    const summary = { http: addresses.http, admin: addresses.admin, replicas };
    return { summary, tour: tourOf(summary) };
}
